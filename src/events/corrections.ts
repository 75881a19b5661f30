import { factorToDb } from '../exposure/units.js';
import { doubt, type ReportedDoubt } from './codes/registry.js';
import type { ChainReading } from './events.js';

/** Duty cycles within this many dB count as equal, since an analyser's own figure may be off by that much. */
const SAME_DUTY_DB = 0.2;
const DUTY_CODES: readonly string[] = ['DUTY_UNKNOWN', 'DUTY_DIFFERS'];

export const ASSUMED_MAX_INPUT_DBM = 20;
/** A sensor compresses before it reaches its maximum input power, and an assumed maximum may be too high. */
const MARGIN_TO_ASSUMED_MAX_DB = 3;
const MARGIN_TO_STATED_MAX_DB = 0.1;

export function dutiesAgree(aPct: number, bPct: number): boolean {
  return Math.abs(factorToDb(aPct / bPct)) <= SAME_DUTY_DB;
}

function testDutyCycle(
  reading: ChainReading,
  statedPct: number | undefined,
): { dutyPct: number; dutyDoubt?: ReportedDoubt } {
  const { bursts_only, measured_duty_pct: measuredPct, radio_duty_pct: radioPct } = reading;
  if (bursts_only) return { dutyPct: 100 };
  if (measuredPct !== undefined) {
    if (statedPct === undefined || dutiesAgree(measuredPct, statedPct)) return { dutyPct: measuredPct };
    const finding = `test_duty_pct is ${statedPct}, but the analyser measured ${measuredPct.toFixed(0)} %, which was used`;
    const boundDb = Math.abs(factorToDb(measuredPct / statedPct));
    return { dutyPct: measuredPct, dutyDoubt: doubt('DUTY_DIFFERS', finding, boundDb) };
  }
  // The lower duty gives the higher power.
  if (typeof radioPct === 'number') return { dutyPct: Math.min(radioPct, statedPct ?? radioPct) };
  if (radioPct === undefined || statedPct !== undefined) return { dutyPct: statedPct ?? 100 };
  const finding =
    'the radio transmits packets, and no duty cycle is given or measured, so the gaps make the power read low';
  return { dutyPct: 100, dutyDoubt: doubt('DUTY_UNKNOWN', finding, null) };
}

/**
 * Corrects a reading to 100 % duty, in place of any correction that it has. The sweep and a replay under another
 * profile both use this, so `test_duty_pct` means the same before and after the measurement.
 */
export function correctedForDuty<Reading extends ChainReading>(
  reading: Reading,
  testDutyPct: number | undefined,
): Reading {
  const { dutyPct, dutyDoubt } = testDutyCycle(reading, testDutyPct);
  const duty_correction_db = factorToDb(100 / dutyPct);
  const { raw_dbm, loss_db = 0 } = reading;
  const averageDbm = raw_dbm === undefined ? reading.power_dbm - (reading.duty_correction_db ?? 0) : raw_dbm + loss_db;
  const doubts = [
    ...(reading.doubts ?? []).filter(({ code }) => !DUTY_CODES.includes(code)),
    ...(dutyDoubt ? [dutyDoubt] : []),
  ];
  return {
    ...reading,
    power_dbm: averageDbm + duty_correction_db,
    duty_correction_db,
    doubts: doubts.length > 0 ? doubts : undefined,
  };
}

/** A saturated sensor reads low without an error, so a high reading from a sensor of unknown range is a doubt. */
export function saturationDoubts(reading: ChainReading, maxInputDbm: number | undefined): ReportedDoubt[] {
  const onAirDbm = (reading.raw_dbm ?? Number.NEGATIVE_INFINITY) + (reading.duty_correction_db ?? 0);
  const limitDbm = maxInputDbm ?? ASSUMED_MAX_INPUT_DBM;
  if (onAirDbm < limitDbm - (maxInputDbm === undefined ? MARGIN_TO_ASSUMED_MAX_DB : MARGIN_TO_STATED_MAX_DB)) return [];
  const advice =
    maxInputDbm === undefined ? "give its maximum input power as the meter's max_input_dbm, or add" : 'add';
  const finding = `${reading.meter} reads near or over the ${limitDbm} dBm taken as the maximum input of its sensor, which may saturate`;
  return [doubt('UNKNOWN_SENSOR', finding, null, `${advice} attenuation, and run again`)];
}

/** An overload stays a doubt, because no later reading shows how high the power was. */
export function overloadDoubt(chain: string | undefined): ReportedDoubt {
  const finding = `${chain === undefined ? 'a chain' : `chain ${chain}`} overloaded its sensor, so no reading shows how much the radio transmitted`;
  return doubt('METER_OVERLOAD', finding, null);
}
