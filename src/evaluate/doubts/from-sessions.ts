import { type Bench, type ChainConfig, pathLossDb } from '../../bench/bench-schema.js';
import { entryOf, extent, groupBy } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { doubt } from '../../events/codes/registry.js';
import type { DoubtEvent, InstrumentEvent, ReadingEvent, RunEvent } from '../../events/events.js';
import { type PointRef, pointKey } from '../../profile/plan.js';
import { formatDb } from '../format.js';
import { NEGLIGIBLE_DB } from './doubt.js';

/** A confirmed reading, with what it was taken on. */
interface Taken {
  reading: Pick<ReadingEvent, 'chain' | 'loss_db'>;
  bench: Bench;
  radio: InstrumentEvent | undefined;
}

function wiringOf(chain: ChainConfig | undefined): string {
  return JSON.stringify([chain?.meter, chain?.input, chain?.switch, chain?.route]);
}

/** A bench file for another radio may use the same chain names for other cables. */
function describesSamePath(bench: Bench, { transmitter }: PointRef, taken: Taken): boolean {
  const { chain } = taken.reading;
  if (wiringOf(bench.chains[chain]) !== wiringOf(taken.bench.chains[chain])) return false;
  if (!taken.radio || (bench.file !== undefined && bench.file === taken.bench.file)) return true;
  return Object.values(bench.instruments).some(
    ({ driver, transmitters }) => driver === taken.radio?.driver && (transmitters?.includes(transmitter) ?? true),
  );
}

function isOtherFirmware(before: InstrumentEvent, now: InstrumentEvent): boolean {
  const [firmwareBefore, firmwareNow] = [before.identity.firmware, now.identity.firmware];
  if (firmwareBefore !== undefined && firmwareNow !== undefined) return firmwareBefore !== firmwareNow;
  // A mode that one driver cannot send may be keyed with another, which describes the same firmware differently.
  return before.driver === now.driver && before.identity.text !== now.identity.text;
}

/** Doubts about readings that were good when they were taken, and that a later change on the bench calls in question. */
export class SessionDoubts {
  private bench?: Bench;
  /** By transmitter: the radio that sends it now, and the one that sent its latest reading. */
  private readonly radios = new Map<string, { now: InstrumentEvent; read?: InstrumentEvent }>();
  private readonly points = new Map<string, { point: PointRef; readings: Taken[] }>();

  apply(event: RunEvent): DoubtEvent[] {
    if (event.type === 'start' || event.type === 'resume') this.bench = event.bench;
    if (event.type === 'resume') return this.correctedLosses(event.bench);
    if (event.type === 'instrument')
      for (const name of event.transmitters ?? []) this.radios.set(name, { ...this.radios.get(name), now: event });
    return event.type === 'reading' ? this.addReading(event) : [];
  }

  private addReading({ point, chain, loss_db, at_ms }: ReadingEvent): DoubtEvent[] {
    const { transmitter } = point;
    const radio = this.radios.get(transmitter);
    if (this.bench) {
      const { readings } = entryOf(this.points, pointKey(point), () => ({ point, readings: [] }));
      readings.push({ reading: { chain, loss_db }, bench: this.bench, radio: radio?.now });
    }
    if (!radio) return [];
    const { read, now } = radio;
    radio.read = now;
    if (!read || !isOtherFirmware(read, now)) return [];
    const [before, after] = [read, now].map(({ identity }) => quote(identity.firmware ?? identity.text));
    const finding = `${transmitter}: some points were measured with firmware ${before} and others with ${after}, so neither firmware was measured in full`;
    return [{ type: 'doubt', at_ms, ...doubt('FIRMWARE_CHANGED', finding, null), scope: { transmitter } }];
  }

  /** A path that now has a higher loss may always have had it, and its earlier readings are then low by the difference. */
  private correctedLosses(bench: Bench): DoubtEvent[] {
    const corrections = [...this.points.values()].flatMap(({ point, readings }) =>
      readings.flatMap((taken) => {
        const { chain, loss_db: thenDb = 0 } = taken.reading;
        const db = (pathLossDb(bench.chains[chain] ?? {}, point.freq_mhz) ?? thenDb) - thenDb;
        return db >= NEGLIGIBLE_DB && describesSamePath(bench, point, taken) ? { point, chain, db } : [];
      }),
    );
    // One message serves all points of a chain, and each point keeps its own bound.
    return [...groupBy(corrections, ({ chain }) => chain)].flatMap(([chain, ofChain]) => {
      const [, mostDb] = extent(ofChain.map(({ db }) => db));
      const finding = `the bench now gives chain ${chain} up to ${formatDb(mostDb)} dB more path loss than its earlier readings were taken with`;
      return ofChain.map(
        ({ point, db }): DoubtEvent => ({
          type: 'doubt',
          at_ms: 0,
          ...doubt('LOSS_CORRECTED', finding, db),
          scope: point,
        }),
      );
    });
  }
}
