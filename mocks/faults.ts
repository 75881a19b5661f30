import { checkNamed } from '../src/yaml/fields.js';

type Role = 'meter' | 'radio' | 'switch';

/** The faults that can be injected into a simulator, each with the role that it affects by default and what it does. */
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
  'cable-off': ['meter', 'gets no signal'],
  'weak-signal': ['meter', 'gets a signal 10 dB too weak'],
  'loose-cable': ['meter', 'gets a signal 4 dB too weak'],
  'left-on': ['radio', 'is already sending at the start'],
  refuse: ['radio', 'refuses a setting with an error'],
  'ignore-setting': ['radio', 'keeps its old frequency without an error'],
  reboot: ['radio', 'reboots in the middle of a reading'],
  stop: ['radio', 'stops sending in the middle of a reading'],
  'stuck-on': ['radio', 'goes on sending after the stop command'],
  'false-off': ['radio', 'reports that it has stopped, and goes on sending'],
  'no-watchdog': ['radio', 'has firmware without a watchdog'],
  'stuck-switch': ['switch', 'does not move'],
} as const satisfies Record<string, readonly [Role, string]>;

export type FaultKind = keyof typeof FAULTS;

const READING_FAULTS = (Object.keys(FAULTS) as FaultKind[]).filter(
  (kind) => FAULTS[kind][0] === 'meter' && kind !== 'silent' && !kind.startsWith('port-'),
);

export interface Fault {
  kind: FaultKind;
  /** An instrument's name. The default is the first instrument of the fault's usual role. */
  on?: string;
  /** The first occasion on which it occurs, counted from 1, and on how many in a row. Both default to 1. */
  at?: number;
  times?: number;
  /** A meter's reply faults count only its readings, unless this is set. */
  anyReply?: boolean;
}

/** The faults of one instrument. Each counts its own occasions, so they can be combined. */
export class Faults {
  /** How often a fault has occurred, so that a test can check that it did. */
  timesTriggered = 0;
  /** Decides whether a meter's reading counts as an occasion. On a whole bench only those with RF on do. */
  counts: () => boolean = () => true;
  private readonly entries: { fault: Fault; occasions: number; isPermanent?: boolean }[] = [];

  add(...faults: Fault[]): void {
    this.entries.push(...faults.map((fault) => ({ fault, occasions: 0 })));
  }

  /** Counts one occasion for this kind of fault, and returns whether the fault occurs now. */
  appliesNow(kind: FaultKind, eligible: boolean = true): boolean {
    let appliesNow = false;
    for (const entry of this.entries) {
      const { at = 1, times = 1, anyReply } = entry.fault;
      if (entry.fault.kind !== kind || !(eligible || anyReply)) continue;
      if (anyReply || !READING_FAULTS.includes(kind) || this.counts()) entry.occasions++;
      else if (times !== Number.POSITIVE_INFINITY) continue;
      appliesNow ||= entry.occasions >= at && entry.occasions < at + times;
    }
    if (appliesNow) this.timesTriggered++;
    return appliesNow;
  }

  /** Whether the instrument has a fault that is a lasting property, not an event. */
  has(kind: FaultKind): boolean {
    const matching = this.entries.filter(({ fault }) => fault.kind === kind);
    for (const entry of matching) entry.isPermanent = true;
    return matching.length > 0;
  }

  /** The faults whose occasion has not come. */
  untriggered(): Fault[] {
    return this.entries.flatMap(({ fault, occasions, isPermanent }) =>
      isPermanent || occasions >= (fault.at ?? 1) ? [] : fault,
    );
  }

  /** Whether a permanent fault has begun. */
  lasts(kind: FaultKind): boolean {
    return this.entries.some(
      ({ fault, occasions }) =>
        fault.kind === kind && fault.times === Number.POSITIVE_INFINITY && occasions >= (fault.at ?? 1),
    );
  }
}

/** Parses `[INSTRUMENT:]KIND[@N][xCOUNT|+]`, such as `late@3`, `radio:lost@5x2` or `cable-off@4+`. */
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
