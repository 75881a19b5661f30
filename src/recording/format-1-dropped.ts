import { type Bench, pathLossDb } from '../bench/bench-schema.js';
import { correctedForDuty } from '../events/corrections.js';
import type { ProvisionalEvent, ReadingEvent, RunEvent, WireEntry } from '../events/events.js';
import { SHORTFALL_TOLERATED_DB } from '../events/tolerances.js';
import { factorToDb, sumDbm } from '../exposure/units.js';
import { describePoint, lowestTargetDbm, type PlannedPoint, transmitterChains } from '../profile/plan.js';

/** The power queries of the drivers that wrote format 1. The number is the meter's input, or the radio's chain. */
const POWER_QUERY = /^:?(?:(?:READ|FETC)(\d*)\?|MEAS:POW\? (\d+)|POWER\?|BM_BURST_DATA\?)/;
const QUEUED_ERROR = /;[+-]?0*[1-9]\d*, ?"/;

interface Reply {
  meter: string;
  input: number;
  /** A RadiPower's reading is the mean of several. */
  samplesDbm: number[];
}

function parseReplyDbm(reply: string, commands: readonly string[], index: number): number {
  const fields = reply.split(';').filter((field) => field.trim());
  const fieldIndex = commands[index]?.startsWith('BM_')
    ? -1
    : commands.slice(0, index).filter((each) => each.includes('?')).length;
  return QUEUED_ERROR.test(reply) ? Number.NaN : Number.parseFloat(fields.at(fieldIndex)?.replace(',', '.') ?? '');
}

function powerReplies(traffic: readonly WireEntry[]): Reply[] {
  const replies: Reply[] = [];
  const lastCommands = new Map<string, string[]>();
  const averaging = new Map<string, Reply>();
  for (const [, meter, direction, data] of traffic) {
    if (direction === '>') {
      lastCommands.set(meter, data.split(';'));
      if (!data.startsWith('POWER?')) averaging.delete(meter);
    }
    const commands = lastCommands.get(meter) ?? [];
    const index = commands.findIndex((command) => POWER_QUERY.test(command));
    if (direction !== '<' || index < 0) continue;
    const dbm = parseReplyDbm(data, commands, index);
    // A larger number is one of the meter's error markers.
    if (!(Math.abs(dbm) < 200)) continue;
    const [, input, chain] = POWER_QUERY.exec(commands[index] as string) ?? [];
    const reply = averaging.get(meter) ?? { meter, input: Number(input || chain || 1), samplesDbm: [] };
    if (reply.samplesDbm.push(dbm) === 1) replies.push(reply);
    averaging.set(meter, reply);
  }
  return replies;
}

/**
 * Format 1 dropped the readings of a keying that the radio did not confirm, or that was stopped. They remain in its
 * wire traffic, and are recovered from there as provisional readings.
 */
export class DroppedReadings {
  /** The traffic since RF went on. */
  private traffic: WireEntry[][] = [];
  /** The meters that have a reading or a fault of their own on record for this keying. */
  private readonly recordedMeters = new Set<string>();
  private radio?: string;
  private recovered: ProvisionalEvent[] = [];

  constructor(
    private readonly bench: Bench,
    private readonly currentPoint: () => PlannedPoint | undefined,
  ) {}

  /** Returns the readings that this event shows to have been dropped. */
  recoveredBefore(event: RunEvent): RunEvent[] {
    if (event.type === 'wire') this.traffic.push(event.traffic);
    if (event.type === 'point') this.recovered = [];
    if (event.type === 'rf' && event.state === 'on') {
      this.radio = event.radio;
      this.traffic = [];
      this.recordedMeters.clear();
    }
    if (event.type === 'end' || (event.type === 'fault' && event.instrument === this.radio))
      return this.recover(event.at_ms);
    if (event.type === 'reading' || event.type === 'fault')
      this.recordedMeters.add(this.bench.chains[event.chain ?? '']?.meter ?? '');
    return event.type === 'reading' ? this.withSameDutyCorrection(event) : [];
  }

  private recover(at_ms: number): RunEvent[] {
    const planned = this.currentPoint();
    if (!planned) return [];
    const replies = powerReplies(this.traffic.splice(0).flat());
    const events = replies
      .filter(({ meter }) => !this.recordedMeters.has(meter))
      .flatMap((reply) => this.eventsFromReply(reply, planned, at_ms));
    this.recovered.push(...events.filter((event) => event.type === 'provisional'));
    // A reading that is further under its target counts as no signal.
    const minSignalDbm = (lowestTargetDbm(planned.mode) ?? Number.NaN) - this.bench.max_shortfall_db;
    return events.filter((event) => !(event.type === 'provisional' && event.power_dbm < minSignalDbm));
  }

  private eventsFromReply({ meter, input, samplesDbm }: Reply, planned: PlannedPoint, at_ms: number): RunEvent[] {
    const { ref: point, mode, transmitter } = planned;
    const raw_dbm = sumDbm(samplesDbm) - factorToDb(samplesDbm.length);
    const readings = planned.chains.flatMap((chain): ProvisionalEvent[] => {
      const path = this.bench.chains[chain];
      const chainInput = meter === this.radio ? transmitterChains(transmitter).indexOf(chain) + 1 : path?.input;
      if (path?.meter !== meter || chainInput !== input) return [];
      const loss_db = pathLossDb(path, point.freq_mhz) ?? 0;
      const bursts_only = this.bench.instruments[meter]?.burst === true;
      const reading = { chain, power_dbm: raw_dbm + loss_db, raw_dbm, loss_db, bursts_only };
      return [{ type: 'provisional', at_ms, point, ...correctedForDuty(reading, mode.test_duty_pct) }];
    });
    if (readings.length <= 1) return readings;
    // Behind a switch, or with cables that are moved, the reply does not show which chain it belongs to.
    const bound_db = Math.max(...readings.map(({ power_dbm }) => power_dbm)) - (lowestTargetDbm(mode) ?? Number.NaN);
    if (!(bound_db > SHORTFALL_TOLERATED_DB)) return [];
    const message = `${describePoint(point)}: ${meter} read up to ${bound_db.toFixed(2)} dB over the expected power in an attempt that was not confirmed; measure it again in a new run`;
    return [{ type: 'doubt', at_ms, code: 'READING_DROPPED', message, bound_db, scope: point }];
  }

  /** Gives recovered readings the duty correction of a confirmed one, since the radio's duty is recorded only there. */
  private withSameDutyCorrection(reading: ReadingEvent): RunEvent[] {
    return this.recovered.flatMap(({ chain, raw_dbm = Number.NaN }) => {
      const excessDb = raw_dbm - (reading.raw_dbm ?? Number.NaN);
      if (chain !== reading.chain || !(excessDb > 0)) return [];
      return [{ ...reading, type: 'provisional', raw_dbm, power_dbm: reading.power_dbm + excessDb }];
    });
  }
}
