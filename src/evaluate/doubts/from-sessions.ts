import { type Bench, type ChainConfig, pathLossDb } from '../../bench/bench-schema.js';
import { extent, groupBy } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { doubt } from '../../events/codes/registry.js';
import type { DoubtEvent, InstrumentEvent, ReadingEvent, RunEvent } from '../../events/events.js';
import type { PointRef } from '../../profile/plan.js';
import { formatDb } from '../format.js';
import { NEGLIGIBLE_DB } from './doubt.js';

/** The path and the radio with which a confirmed reading was taken. */
interface ReadingSetup {
  point: PointRef;
  chain: string;
  lossDb: number;
  bench: Bench;
  radio: InstrumentEvent | undefined;
}

function wiringKey(chain: ChainConfig | undefined): string {
  return JSON.stringify([chain?.meter, chain?.input, chain?.switch, chain?.route]);
}

/** A bench file for another radio may use the same chain names for other cables. */
function describesSamePath(bench: Bench, { point, chain, radio, bench: earlier }: ReadingSetup): boolean {
  if (wiringKey(bench.chains[chain]) !== wiringKey(earlier.chains[chain])) return false;
  if (!radio || (bench.file !== undefined && bench.file === earlier.file)) return true;
  return Object.values(bench.instruments).some(
    ({ driver, transmitters }) => driver === radio.driver && (transmitters?.includes(point.transmitter) ?? true),
  );
}

function hasFirmwareChanged(before: InstrumentEvent, now: InstrumentEvent): boolean {
  const [firmwareBefore, firmwareNow] = [before.identity.firmware, now.identity.firmware];
  if (firmwareBefore !== undefined && firmwareNow !== undefined) return firmwareBefore !== firmwareNow;
  // A mode that one driver cannot key may be keyed with another, which describes the same firmware differently.
  return before.driver === now.driver && before.identity.text !== now.identity.text;
}

/** Raises doubts about earlier readings when a later session has other firmware or a higher path loss. */
export class SessionDoubts {
  private bench?: Bench;
  /** For each transmitter, the radio that drives it now and the one that drove its latest reading. */
  private readonly currentRadios = new Map<string, InstrumentEvent>();
  private readonly lastReadRadios = new Map<string, InstrumentEvent>();
  private readonly setups: ReadingSetup[] = [];

  apply(event: RunEvent): DoubtEvent[] {
    if (event.type === 'start' || event.type === 'resume') this.bench = event.bench;
    if (event.type === 'resume') return this.correctedLossDoubts(event.bench);
    if (event.type === 'instrument') for (const name of event.transmitters ?? []) this.currentRadios.set(name, event);
    return event.type === 'reading' ? this.addReading(event) : [];
  }

  private addReading({ point, chain, loss_db: lossDb = 0, at_ms }: ReadingEvent): DoubtEvent[] {
    const { transmitter } = point;
    const radio = this.currentRadios.get(transmitter);
    if (this.bench) this.setups.push({ point, chain, lossDb, bench: this.bench, radio });
    if (!radio) return [];
    const previous = this.lastReadRadios.get(transmitter) ?? radio;
    this.lastReadRadios.set(transmitter, radio);
    if (!hasFirmwareChanged(previous, radio)) return [];
    const [before, after] = [previous, radio].map(({ identity }) => quote(identity.firmware ?? identity.text));
    const finding = `${transmitter}: some points were measured with firmware ${before} and others with ${after}, so neither firmware was measured in full`;
    return [{ type: 'doubt', at_ms, ...doubt('FIRMWARE_CHANGED', finding, null), scope: { transmitter } }];
  }

  /** A path that now has a higher loss may always have had it, and its earlier readings are then low by the difference. */
  private correctedLossDoubts(bench: Bench): DoubtEvent[] {
    const corrections = this.setups.flatMap((setup) => {
      const { point, chain, lossDb } = setup;
      const increaseDb = (pathLossDb(bench.chains[chain] ?? {}, point.freq_mhz) ?? lossDb) - lossDb;
      return increaseDb >= NEGLIGIBLE_DB && describesSamePath(bench, setup) ? { point, chain, increaseDb } : [];
    });
    // All points of a chain get the same message, and each keeps its own bound.
    return [...groupBy(corrections, ({ chain }) => chain)].flatMap(([chain, ofChain]) => {
      const [, largestDb] = extent(ofChain.map(({ increaseDb }) => increaseDb));
      const finding = `the bench now gives chain ${chain} up to ${formatDb(largestDb)} dB more path loss than its earlier readings were taken with`;
      return ofChain.map(({ point: scope, increaseDb }): DoubtEvent => {
        return { type: 'doubt', at_ms: 0, ...doubt('LOSS_CORRECTED', finding, increaseDb), scope };
      });
    });
  }
}
