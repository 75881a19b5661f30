import { checkNamed } from '../src/yaml/fields.js';

type Target = 'meter' | 'radio' | 'switch';

/** Each fault: the role that it strikes unless told otherwise, and what it does. */
export const FAULTS = {
  late: ['meter', 'holds a reply until the next message has arrived'],
  lost: ['meter', 'never sends a reply'],
  pieces: ['meter', 'sends a reply in small pieces'],
  garbled: ['meter', 'corrupts a reply'],
  empty: ['meter', 'sends a bare line end in place of a reply'],
  padded: ['meter', 'wraps a reply in spaces, NULs and a CR'],
  doubled: ['meter', 'sends a reply twice'],
  cut: ['meter', 'sends half a reply, and leaves the link up'],
  unplug: ['meter', 'sends half a reply, and hangs up'],
  endless: ['meter', 'sends a reply that does not end'],
  silent: ['meter', 'ignores a message altogether'],
  'port-missing': ['meter', 'has no port'],
  'port-busy': ['meter', 'has its port locked by another program'],
  'port-denied': ['meter', 'has a port that we may not open'],
  overload: ['meter', 'answers with the overload marker'],
  'under-range': ['meter', 'answers with the under-range marker'],
  nan: ['meter', 'answers with the not-a-number marker'],
  'queued-error': ['meter', 'answers with a believable, wrong number, and only queues an error'],
  'stale-errors': ['meter', 'starts with errors in its queue'],
  leftovers: ['meter', 'starts with the offsets, units and format of its last user'],
  'meter-reset': ['meter', 'is reset just before a reading'],
  'cable-off': ['meter', 'sees no signal'],
  'weak-signal': ['meter', 'sees a signal 10 dB too weak'],
  'loose-cable': ['meter', 'sees a signal 4 dB too weak'],
  'left-on': ['radio', 'is already sending at the start'],
  refuse: ['radio', 'refuses a setting, and says so'],
  'ignore-setting': ['radio', 'keeps its old frequency, and says nothing'],
  reboot: ['radio', 'reboots in the middle of a reading'],
  stop: ['radio', 'stops sending in the middle of a reading'],
  'stuck-on': ['radio', 'goes on sending when told to stop'],
  'false-off': ['radio', 'says that it has stopped, and goes on sending'],
  'no-watchdog': ['radio', 'has firmware without a watchdog'],
  'stuck-switch': ['switch', 'does not move'],
} as const satisfies Record<string, readonly [Target, string]>;

export type FaultKind = keyof typeof FAULTS;

const READING_FAULTS = (Object.keys(FAULTS) as FaultKind[]).filter(
  (kind) => FAULTS[kind][0] === 'meter' && kind !== 'silent' && !kind.startsWith('port-'),
);

export interface Fault {
  kind: FaultKind;
  /** An instrument's name. Absent: the first instrument of the fault's usual role. */
  on?: string;
  /** The first occasion that it strikes, from 1 (1), and how many in a row (1). */
  at?: number;
  times?: number;
  /** A meter's reply faults count only its readings, unless this is set. */
  anyReply?: boolean;
}

/** The faults of one instrument. They stack: each counts its own occasions. */
export class Faults {
  /** How often a fault has struck, so that a test can tell that it did. */
  struck = 0;
  /** Says whether a meter's reading counts as an occasion. On a whole bench only those with RF on do. */
  counts: () => boolean = () => true;
  private readonly armed: { fault: Fault; occasions: number; isTrait?: boolean }[] = [];

  add(...faults: Fault[]): void {
    this.armed.push(...faults.map((fault) => ({ fault, occasions: 0 })));
  }

  /** Counts one occasion for this kind of fault, and says whether it strikes now. */
  strikes(kind: FaultKind, eligible: boolean = true): boolean {
    let strikes = false;
    for (const entry of this.armed) {
      const { at = 1, times = 1, anyReply } = entry.fault;
      if (entry.fault.kind !== kind || !(eligible || anyReply)) continue;
      if (anyReply || !READING_FAULTS.includes(kind) || this.counts()) entry.occasions++;
      else if (times !== Number.POSITIVE_INFINITY) continue;
      strikes ||= entry.occasions >= at && entry.occasions < at + times;
    }
    if (strikes) this.struck++;
    return strikes;
  }

  /** Says whether the instrument has a fault that is a lasting property, not an event. */
  has(kind: FaultKind): boolean {
    const entries = this.armed.filter(({ fault }) => fault.kind === kind);
    for (const entry of entries) entry.isTrait = true;
    return entries.length > 0;
  }

  /** The faults whose occasion has not come. */
  unspent(): Fault[] {
    return this.armed.flatMap(({ fault, occasions, isTrait }) =>
      isTrait || occasions >= (fault.at ?? 1) ? [] : fault,
    );
  }

  /** Whether a fault that never passes has begun. */
  lasts(kind: FaultKind): boolean {
    return this.armed.some(
      ({ fault, occasions }) =>
        fault.kind === kind && fault.times === Number.POSITIVE_INFINITY && occasions >= (fault.at ?? 1),
    );
  }
}

/** `[INSTRUMENT:]KIND[@N][xCOUNT|+]`, such as `late@3`, `radio:lost@5x2` or `cable-off@4+`. */
export function parseFault(text: string): Fault {
  const [, on, kind = '', at = '1', count] = /^(?:([^:]+):)?(.*?)(?:@([1-9]\d*))?(x\d+|\+)?$/.exec(text) ?? [];
  checkNamed(kind, Object.keys(FAULTS), `--fault ${text}: no such fault`);
  return {
    kind: kind as FaultKind,
    on,
    at: Number(at),
    times: count === '+' ? Number.POSITIVE_INFINITY : Number(count?.slice(1) ?? 1),
  };
}
