import { getOrInsert } from '../../common/lists.js';
import type { Remark } from '../../events/events.js';

const MAX_LISTED_PER_CODE = 50;

/** Keeps the first distinct remarks of each code and counts the rest, so that one code cannot hide the others. */
export class RemarkList {
  private readonly byCode = new Map<string, { messages: Set<string>; omitted: number }>();

  constructor(remarks: readonly Remark[] = []) {
    for (const remark of remarks) this.add(remark);
  }

  add({ code, message }: Remark): void {
    const entry = getOrInsert(this.byCode, code, () => ({ messages: new Set<string>(), omitted: 0 }));
    if (entry.messages.size < MAX_LISTED_PER_CODE) entry.messages.add(message);
    else if (!entry.messages.has(message)) entry.omitted++;
  }

  all(): Remark[] {
    return [...this.byCode].flatMap(([code, { messages, omitted }]) =>
      [...messages, ...(omitted > 0 ? [`and ${omitted} more of this kind`] : [])].map((message) => ({ code, message })),
    );
  }
}
