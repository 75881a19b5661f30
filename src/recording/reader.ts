import { MpeError } from '../common/errors.js';
import { eventSchema, type RunEvent, type StartEvent } from '../events/events.js';
import { planPoints, pointKey } from '../profile/plan.js';
import { profileProblems } from '../profile/profile-checks.js';
import type { Profile } from '../profile/profile-schema.js';
import { formatKeyPath } from '../yaml/problems.js';
import { Checksums, endsInCrc, jsonWithoutCrc, RECORDING_FORMAT } from './format.js';
import { Format1Session } from './format-1.js';
import { type Line, readLines } from './lines.js';

/** The state at the end of a recording, once it has been read through. */
interface Tail {
  checksums: Checksums;
  /** The length of its complete lines. Anything beyond that is a truncated line. */
  bytes: number;
  hasLineEnd: boolean;
  /** The hash in its last line, if that is a seal. */
  sha256?: string;
  /** The reading in a truncated last line, if its power can still be read. */
  salvaged?: RunEvent;
}

interface RecordedRun {
  profile: Profile;
  chainsByPoint: Map<string, readonly string[]>;
  monitoredChains?: readonly string[];
}

/** A reading's point, chain and power lie well within this much of its line. */
const MAX_SALVAGED_BYTES = 8192;

/** The type is the first key of every line but a session's first, so it can be seen without parsing. */
function isOfType({ bytes }: Line, type: 'wire' | 'seal' | 'provisional'): boolean {
  const prefix = `{"type":"${type}",`;
  return bytes.toString('latin1', 0, prefix.length) === prefix;
}

/** Reads a recording once, checking each line before it yields its event. */
export class RecordingReader {
  readonly tail: Tail = { checksums: new Checksums(), bytes: 0, hasLineEnd: true };
  /** It is known once the first line has been read. */
  private run?: RecordedRun;
  /** A recording of format 1 may have been resumed since, so each session has its own format. */
  private format1?: Format1Session;

  constructor(readonly path: string) {}

  /** The wire traffic is most of the file but not part of the result, so normally only its checksums are verified. */
  *events(withWire: boolean = false): Generator<RunEvent> {
    for (const line of readLines(this.path)) {
      if (line.bytes.length === 0) continue;
      if (!this.run) this.checkFormat(line);
      if (!this.accept(line)) {
        this.tail.salvaged = this.run && salvagedReading(line);
        if (this.tail.salvaged) yield this.checkedAgainstPlan(this.tail.salvaged, line);
        break;
      }
      if (this.tail.sha256 !== undefined) continue;
      const isSkipped = this.run && !withWire && isOfType(line, 'wire');
      // Readings that format 1 dropped are recovered from its traffic.
      if (isSkipped && !this.format1?.dropped) continue;
      const event = this.parse(line);
      const migrated = this.format1?.migrate(event) ?? [event];
      if (!isSkipped) for (const each of migrated) yield this.checkedAgainstPlan(each, line);
    }
    if (this.run) return;
    throw new MpeError(
      'RECORDING_DAMAGED',
      `${this.path}: it ends before its first line is whole, so it holds no reading; start a new run`,
    );
  }

  /** Checks a line against the checksums, and moves the tail past it. Returns false for a truncated last line. */
  private accept(line: Line): boolean {
    const { tail } = this;
    const { bytes, hasLineEnd } = line;
    const sealSha256 = isOfType(line, 'seal') ? tail.checksums.digest() : undefined;
    if (!tail.checksums.accept(bytes)) {
      if (!hasLineEnd && !endsInCrc(bytes) && !parseJson(bytes.toString())) return false;
      throw this.damaged(
        line,
        'the line does not match its checksum: it was edited or damaged, or a line before it is gone',
      );
    }
    if (sealSha256 !== undefined && parseJson(jsonWithoutCrc(bytes))?.sha256 !== sealSha256)
      throw this.damaged(line, 'the SHA-256 does not match the content: the recording was edited');
    tail.bytes = line.endOffset;
    tail.hasLineEnd = hasLineEnd;
    tail.sha256 = sealSha256;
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
    const isTruncated = !line.hasLineEnd && first === undefined && line.bytes[0] === 0x7b;
    if (!isTruncated && (!(Number.isInteger(format) && Number(format) >= 1) || first?.type !== 'start')) {
      throw new MpeError(
        'RECORDING_DAMAGED',
        `${this.path}:${line.number}: this is not the first line of a recording; name a .jsonl file that run or monitor wrote`,
      );
    }
  }

  private parse(line: Line): RunEvent {
    const record = parseJson(jsonWithoutCrc(line.bytes));
    const { data: event, error } = eventSchema.safeParse(record);
    if (!event)
      throw this.damaged(
        line,
        `not a valid event (${formatKeyPath(error.issues[0]?.path ?? [])}: ${error.issues[0]?.message})`,
      );
    if (event.type !== 'start' && event.type !== 'resume') return event;
    if (event.type === 'start') this.begin(event, line);
    const { profile, monitoredChains } = this.run as RecordedRun;
    const isFormat1 = (record?.format ?? 1) === 1;
    this.format1 = isFormat1 ? new Format1Session(profile, event.bench, !monitoredChains) : undefined;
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

  private begin(start: StartEvent, line: Line): void {
    const { profile, monitor, source, bench } = start;
    if (this.run) throw this.damaged(line, 'a second run starts here');
    if (!bench || (source !== 'sweep' && source !== 'monitor'))
      throw this.damaged(line, 'no sweep or monitor starts here');
    // A recording can be judged later for any market and antenna set, whichever one its run covered.
    delete start.covers;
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
  const text = line.bytes.toString('utf8', 0, MAX_SALVAGED_BYTES).replace(/("power_dbm":\d+(?:\.\d+)?)\.?$/, '$1,');
  for (let end = text.lastIndexOf(','); end > 0; end = text.lastIndexOf(',', end - 1)) {
    const { data: event } = eventSchema.safeParse(parseJson(`${text.slice(0, end)}}`));
    if (event) return event;
  }
  return undefined;
}

function parseJson(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
