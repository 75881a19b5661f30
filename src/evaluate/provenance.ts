import type { Bench } from '../bench/bench-schema.js';
import { distinct } from '../common/lists.js';
import type { EndEvent, InstrumentEvent, ResumeEvent, RunEvent, StartEvent, Tags } from '../events/events.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import type { Profile } from '../profile/profile-schema.js';
import { Traces } from './traces.js';

/** One start or resume, and the bench that it ran on. */
export interface Session {
  /** When the session began, in ISO 8601. */
  time: string;
  productVersion: string;
  bench: Bench | undefined;
  instruments: InstrumentEvent[];
  /** The number of attempts that failed, whether or not a retry succeeded. */
  faults: number;
  end?: EndEvent;
}

/** Records where the readings came from: the unit, the conditions, and the sessions with their instruments. */
export class Provenance {
  readonly source: StartEvent['source'];
  /** The one market or antenna set that is judged, as the profile spells it. */
  readonly covers: MarketAndAntenna | undefined;
  readonly sessions: Session[] = [];
  readonly traces = new Traces();
  unit: string | undefined;
  tags: Tags = {};
  simulated = false;
  /** The largest measurement uncertainty that any session's bench states. */
  uncertaintyDb: number | undefined;

  /** `narrowed` is the profile after `start.covers` has been applied to it. */
  constructor(start: StartEvent, narrowed: Profile = start.profile) {
    const { market, antenna } = start.covers ?? {};
    const covers = {
      ...(market !== undefined && { market: narrowed.markets?.[0] }),
      ...(antenna !== undefined && { antenna: narrowed.antennas?.[0]?.name }),
    };
    this.source = start.source;
    this.covers = Object.keys(covers).length > 0 ? covers : undefined;
    this.beginSession(start);
  }

  get latest(): Session {
    return this.sessions.at(-1) as Session;
  }

  /** The firmware versions that the radios reported. */
  get firmware(): string[] {
    const radios = this.sessions.flatMap(({ instruments }) => instruments).filter(({ role }) => role === 'radio');
    return distinct(radios.flatMap(({ identity }) => identity.firmware ?? []));
  }

  apply(event: RunEvent): void {
    if (event.type === 'resume') this.beginSession(event);
    else if (event.type === 'fault') this.latest.faults++;
    else if (event.type === 'end') this.latest.end = event;
    else if (event.type === 'instrument') {
      this.latest.instruments.push(event);
      this.simulated ||= event.simulated === true;
    }
  }

  private beginSession({ time, product_version, bench, simulated, unit, tags }: StartEvent | ResumeEvent): void {
    this.sessions.push({ time, productVersion: product_version, bench, instruments: [], faults: 0 });
    this.unit ??= unit;
    this.tags = { ...this.tags, ...tags };
    this.simulated ||= simulated;
    if (bench?.uncertainty_db !== undefined)
      this.uncertaintyDb = Math.max(bench.uncertainty_db, this.uncertaintyDb ?? 0);
  }
}
