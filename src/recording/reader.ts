import { MpeError } from '../common/errors.js';
import type { RunEvent, StartEvent, WireEntry } from '../events/events.js';
import { planPoints, pointKey } from '../profile/plan.js';
import { profileProblems } from '../profile/profile-checks.js';
import type { Profile } from '../profile/profile-schema.js';
import { formatKeyPath } from '../yaml/problems.js';
import { eventSchema } from './event-schema.js';
import { Checksums, endsInTrailer, jsonOf, RECORDING_FORMAT } from './format.js';
import { Format1Session } from './format-1.js';
import { type Line, linesOf } from './lines.js';

/** Where a recording ends, once it has been read through. */
export interface Tail {
  checksums: Checksums;
  /** The length of its whole lines; anything beyond that is a line that was cut short. */
  bytes: number;
  terminated: boolean;
  /** The hash in its last line, if that is a seal. */
  sha256?: string;
  /** The reading in a last line that was cut short, where its power can still be read. */
  salvaged?: RunEvent;
}

/** A reading's point, chain and power lie well within this much of its line. */
const MOST_SALVAGED_BYTES = 8192;

/** The type is the first key of every line but a session's first, so it can be seen without parsing. */
function isOfType({ bytes }: Line, type: 'wire' | 'seal' | 'provisional'): boolean {
  const prefix = `{"type":"${type}",`;
  return bytes.toString('latin1', 0, prefix.length) === prefix;
}

/** Reads a recording once, checking each line before it yields its event. */
export class RecordingReader {
  readonly tail: Tail = { checksums: new Checksums(), bytes: 0, terminated: true };
  /** It is known once the first line has been read. */
  private run?: {
    profile: Profile;
    chainsByPoint: Map<string, readonly string[]>;
    monitoredChains?: readonly string[];
  };
  /** A recording of format 1 may have been resumed since, so each session has its own format. */
  private format1?: Format1Session;

  constructor(readonly path: string) {}

  /** The wire traffic is most of the file and no part of the result, so it is checked but not parsed unless asked for. */
  *events(withWire: boolean = false): Generator<RunEvent> {
    for (const line of linesOf(this.path)) {
      if (line.bytes.length === 0) continue;
      if (!this.run) this.checkFormat(line);
      if (!this.accept(line)) {
        this.tail.salvaged = this.run && salvagedReading(line);
        if (this.tail.salvaged) yield this.checkedAgainstPlan(this.tail.salvaged, line);
        break;
      }
      if (this.tail.sha256 !== undefined) continue;
      if (this.run && isOfType(line, 'wire')) {
        this.format1?.dropped?.addTraffic(trafficIn.bind(null, jsonOf(line.bytes)));
        if (!withWire) continue;
      }
      const event = this.parse(line);
      if (!this.format1) yield this.checkedAgainstPlan(event, line);
      else for (const migrated of this.format1.migrate(event)) yield this.checkedAgainstPlan(migrated, line);
    }
    if (this.run) return;
    throw new MpeError(
      'RECORDING_DAMAGED',
      `${this.path}: it ends before its first line is whole, so it holds no reading; start a new run`,
    );
  }

  /** Checks a line against the checksums, and moves the tail past it. Returns false for a last line that was cut short. */
  private accept(line: Line): boolean {
    const { tail } = this;
    const { bytes, terminated } = line;
    const sealed = isOfType(line, 'seal') ? tail.checksums.digest() : undefined;
    if (!tail.checksums.accept(bytes)) {
      if (!terminated && !endsInTrailer(bytes) && !parseJson(bytes.toString())) return false;
      throw this.damaged(
        line,
        'the line does not match its checksum: it was edited or damaged, or a line before it is gone',
      );
    }
    if (sealed !== undefined && parseJson(jsonOf(bytes))?.sha256 !== sealed)
      throw this.damaged(line, 'the SHA-256 does not match the content: the recording was edited');
    tail.bytes = line.end;
    tail.terminated = terminated;
    tail.sha256 = sealed;
    return true;
  }

  /** This comes before the checksum, because a later format may compute that differently. */
  private checkFormat(line: Line): void {
    const first = parseJson(line.bytes.toString());
    const format = first?.format;
    if (typeof format === 'number' && format > RECORDING_FORMAT) {
      const message = `${this.path}: written in format version ${format} by a newer mpe-bench; this one reads up to ${RECORDING_FORMAT}, so upgrade it`;
      throw new MpeError('RECORDING_TOO_NEW', message);
    }
    const torn = !line.terminated && first === undefined && line.bytes[0] === 0x7b;
    if (!torn && (!(Number.isInteger(format) && Number(format) >= 1) || first?.type !== 'start')) {
      throw new MpeError(
        'RECORDING_DAMAGED',
        `${this.path}:${line.number}: this is not the first line of a recording; name a .jsonl file that run or monitor wrote`,
      );
    }
  }

  private parse(line: Line): RunEvent {
    const record = parseJson(jsonOf(line.bytes));
    const { data: event, error } = eventSchema.safeParse(record);
    if (!event)
      throw this.damaged(
        line,
        `not a valid event (${formatKeyPath(error.issues[0]?.path ?? [])}: ${error.issues[0]?.message})`,
      );
    if (event.type === 'start') this.begin(event, line);
    if (this.run && (event.type === 'start' || event.type === 'resume')) {
      const { profile, monitoredChains } = this.run;
      this.format1 =
        (record?.format ?? 1) === 1 ? new Format1Session(profile, event.bench, !monitoredChains) : undefined;
    }
    return event;
  }

  private checkedAgainstPlan(event: RunEvent, line: Line): RunEvent {
    const { chainsByPoint, monitoredChains } = this.run ?? {};
    const fits =
      event.type === 'reading' || event.type === 'provisional'
        ? !monitoredChains && chainsByPoint?.get(pointKey(event.point))?.includes(event.chain)
        : event.type !== 'sample' || event.readings.every(({ chain }) => monitoredChains?.includes(chain));
    if (!fits) throw this.damaged(line, "the reading belongs to no point of the recording's profile");
    return event;
  }

  private begin({ profile, monitor, source }: StartEvent, line: Line): void {
    if (this.run) throw this.damaged(line, 'a second run starts here');
    const [problem] = profileProblems(profile);
    if (problem)
      throw this.damaged(line, `its profile is not valid (${formatKeyPath(problem.path)}: ${problem.message})`);
    const chainsByPoint = new Map(planPoints(profile).map(({ ref, chains }) => [pointKey(ref), chains]));
    const monitoredChains = monitor && chainsByPoint.get(pointKey(monitor.point));
    this.run = { profile, chainsByPoint, monitoredChains };
    if ((source === 'monitor') !== (monitoredChains !== undefined))
      throw this.damaged(line, 'the monitored point is not in its profile');
  }

  private damaged(line: Line, cause: string): MpeError {
    return new MpeError('RECORDING_DAMAGED', `${this.path}:${line.number}: ${cause}; use an untouched copy`);
  }
}

/**
 * Recovers a provisional reading from the complete keys of a line that was cut short. It has no checksum, but a
 * provisional reading can only raise a chain's power.
 */
function salvagedReading(line: Line): RunEvent | undefined {
  if (!isOfType(line, 'provisional')) return undefined;
  // A positive power that has lost its last digits is still a lower bound, so it counts as complete.
  const text = line.bytes.toString('utf8', 0, MOST_SALVAGED_BYTES).replace(/("power_dbm":\d+(?:\.\d+)?)\.?$/, '$1,');
  for (let end = text.lastIndexOf(','); end > 0; end = text.lastIndexOf(',', end - 1)) {
    const { data: event } = eventSchema.safeParse(parseJson(`${text.slice(0, end)}}`));
    if (event) return event;
  }
  return undefined;
}

function trafficIn(text: string): WireEntry[] {
  const { data: event } = eventSchema.safeParse(parseJson(text));
  return event?.type === 'wire' ? event.traffic : [];
}

function parseJson(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
