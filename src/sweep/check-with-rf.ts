import { hasCode } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { EXCESS_TOLERATED_DB, SHORTFALL_TOLERATED_DB } from '../events/tolerances.js';
import { describePoint } from '../profile/plan.js';
import { connectCables } from './cable-moves.js';
import { Fault } from './fault.js';
import { type ChainLevels, measureChain, measureSteppedDown } from './measure-chain.js';
import { scanSensors } from './read-sensors.js';
import { maxInputDbm } from './sensor-range.js';
import type { Session } from './session.js';
import { RF_OFF_READING_MS, verifyRfOff } from './verify-rf-off.js';
import { cableRounds, distinctPaths, type Job, jobsOnChain, type Path, singleChainJob } from './wiring.js';

export interface RfTestResult {
  /** The point that was keyed. */
  point: string;
  transmitter: string;
  chain: string;
  test: 'level' | 'step' | 'isolation' | 'off';
  /** It is `not-shown` where this radio or bench cannot make the test. */
  outcome: 'proved' | 'failed' | 'not-shown';
  /** What was measured, and for a failure its likely cause. */
  message: string;
}

type Finding = Pick<RfTestResult, 'outcome' | 'message'>;

interface ChainTest {
  job: Job;
  path: Path;
  /** The levels at full power, which are judged once the other chains have been measured too. */
  full?: ChainLevels;
  findings: Partial<Record<RfTestResult['test'], Finding>>;
}

/** Chains leak into each other on the board, but a cable that is crossed or shared gives less isolation than this. */
const ISOLATION_DB = 10;
/** An amplifier that compresses follows a step by less than its size. */
const MIN_STEP_SHARE = 1 / 3;
const SMALLEST_ATTENUATOR_DB = 6;
/** The chains of a sound radio differ by up to 3 dB. */
const CHAIN_SPREAD_DB = 3.5;

const passed = (message: string): Finding => ({ outcome: 'proved', message });
const failed = (message: string): Finding => ({ outcome: 'failed', message });
const untested = (message: string): Finding => ({ outcome: 'not-shown', message });
const formatLevel = (dbm: number): string => (dbm > -100 ? `${dbm.toFixed(1)} dBm` : 'nothing');
const overTargetDb = ({ dbm, expectedDbm }: ChainLevels): number => dbm - expectedDbm;

function strongestOther({ othersDbm }: ChainLevels): [path: Path, dbm: number] | undefined {
  return [...othersDbm].sort((a, b) => b[1] - a[1])[0];
}

/** `references` are the chains that may show a shortfall to be only the usual spread of a radio's chains. */
function judgeLevel(full: ChainLevels, references: readonly ChainLevels[]): Finding {
  const overDb = overTargetDb(full);
  const measured = `${formatLevel(full.dbm)}, for ${full.expectedDbm} expected`;
  const doubt = full.reading?.doubts?.find(({ bound_db }) => bound_db === null);
  if (doubt) return failed(`${measured}, but ${doubt.message}`);
  if (overDb > EXCESS_TOLERATED_DB) {
    const cause = overDb >= SMALLEST_ATTENUATOR_DB - 1 ? 'an attenuator is missing' : 'the loss is entered too high';
    return failed(`${measured}: ${cause}, or the radio sends more than it is set to`);
  }
  if (overDb >= -SHORTFALL_TOLERATED_DB) return passed(measured);
  if (references.map(overTargetDb).some((db) => db >= -SHORTFALL_TOLERATED_DB && db - overDb <= CHAIN_SPREAD_DB))
    return passed(`${measured}, which is within the spread of a radio's chains`);
  const [other, otherDbm = Number.NEGATIVE_INFINITY] = strongestOther(full) ?? [];
  if (otherDbm > full.dbm + ISOLATION_DB)
    return failed(`${measured}: its cable is swapped with that of chain ${other?.chain}`);
  if (overDb < -25) return failed(`${measured}: a cable is off, or the radio does not send on this chain`);
  return failed(
    `${measured}: there may be a loose connector, an attenuator that is not in the loss, or gaps between packets (test_duty_pct); if the chain is that weak, give expected_dbm a figure for each chain`,
  );
}

function judgeStep(full: ChainLevels, lower: ChainLevels | undefined): Finding {
  const setDbm = full.job.point.mode.set_dbm;
  if (setDbm === undefined) return untested('the mode sets no power');
  if (!lower) return untested('the radio takes no lower setting');
  if (!full.reading) return untested('there is too little signal');
  const lowerSetDbm = lower.reading?.applied_dbm ?? lower.job.point.mode.set_dbm ?? setDbm;
  const stepDb = (full.reading.applied_dbm ?? setDbm) - lowerSetDbm;
  if (stepDb < 1) return untested(`the radio applies ${lowerSetDbm} dBm for the lower setting too`);
  const fallDb = full.dbm - lower.dbm;
  const measured = `${stepDb.toFixed(1)} dB down in setting, ${Number.isFinite(fallDb) ? `${fallDb.toFixed(1)} dB down` : 'nothing'} in power`;
  if (fallDb < stepDb * MIN_STEP_SHARE)
    return failed(`${measured}: the radio ignores the setting, or the sensor is saturated`);
  if (fallDb > stepDb + EXCESS_TOLERATED_DB)
    return failed(`${measured}: the signal is unsteady, or the setting is not in dBm`);
  return passed(measured);
}

function judgeIsolation(full: ChainLevels, isAlone: boolean, others: readonly Path[]): Finding {
  if (!isAlone) return untested('the radio cannot send on this chain alone');
  const [other, otherDbm] = strongestOther(full) ?? [];
  if (otherDbm === undefined) return untested('no other chain is connected to a sensor at the same time');
  if (otherDbm > Math.max(full.dbm, full.expectedDbm - SMALLEST_ATTENUATOR_DB) - ISOLATION_DB) {
    const cause =
      otherDbm > full.dbm + ISOLATION_DB
        ? 'the cables are swapped'
        : 'the radio ignores the choice of chain, or both are read on one sensor';
    return failed(`the sensor of chain ${other?.chain} reads ${formatLevel(otherDbm)}: ${cause}`);
  }
  if (!full.reading) return untested('there is too little signal');
  const unread = others.flatMap((path) => (full.othersDbm.has(path) ? [] : path.chain)).join(', ');
  const isolation = full.dbm - otherDbm > 60 ? 'over 60' : (full.dbm - otherDbm).toFixed(0);
  return passed(`the other sensors are ${isolation} dB down${unread && `; not read: ${unread}`}`);
}

function judgeRfOff({ levels }: Session, { job, path }: ChainTest, levelDbm: number | undefined): Finding {
  if (path.selfReported) return untested('the chain has no sensor');
  if (levelDbm === undefined) return failed('the sensor could not be read');
  if (!levels.hasReadSignal(path, job.radio ?? '')) return untested("the sensor has not read this radio's signal");
  return passed(`${formatLevel(levelDbm)} at the sensor`);
}

/** The lower setting goes first, so that a missing attenuator is found before the sensor gets the full power. */
async function testChain(session: Session, planned: Job, path: Path): Promise<Pick<ChainTest, 'full' | 'findings'>> {
  const { station } = session;
  const { chain } = path;
  const others = distinctPaths(session.jobs).filter((other) => other.chain !== chain);
  const single = singleChainJob(station, planned, chain);
  const testWith = async (job: Job): ReturnType<typeof testChain> => {
    const lower = await measureSteppedDown(session, job, chain);
    const maxDbm = maxInputDbm(station, path.meter, session.sensorForPath(path)) + EXCESS_TOLERATED_DB;
    if (lower && !path.selfReported && path.expectedDbm + overTargetDb(lower) - path.lossDb > maxDbm) {
      const cause = 'an attenuator is missing, or the radio ignores the setting. The full power was not tried';
      return { findings: { level: failed(`${formatLevel(lower.dbm)}, for ${lower.expectedDbm} expected: ${cause}`) } };
    }
    const full = await measureChain(session, job, chain, job === single ? others : []);
    const isolation = others.length > 0 && { isolation: judgeIsolation(full, job === single, others) };
    return { full, findings: { step: judgeStep(full, lower), ...isolation } };
  };
  try {
    return await testWith(single ?? planned).catch((error) =>
      single && planned.paths.length > 1 && hasCode(error, 'RADIO_REFUSED') ? testWith(planned) : Promise.reject(error),
    );
  } catch (error) {
    if (!(error instanceof Fault) || session.signal.aborted) throw error;
    const hint = error.code === 'METER_OVERLOAD' ? '. An attenuator may be missing' : '';
    return { findings: { level: failed(error.message + hint) } };
  }
}

/** Chooses, for each chain of each transmitter, the middle one of the points that send on the most chains. */
function chainsToTest(jobs: readonly Job[]): Pick<ChainTest, 'job' | 'path'>[] {
  return [...groupBy(jobs, ({ point }) => point.transmitter).values()].flatMap((transmitterJobs) =>
    distinctPaths(transmitterJobs).map(({ chain }) => {
      const chainJobs = jobsOnChain(transmitterJobs, chain);
      const { point } = chainJobs.reduce((widest, job) => (job.paths.length > widest.paths.length ? job : widest));
      const modeJobs = chainJobs.filter((job) => job.point.ref.mode === point.ref.mode);
      const job = modeJobs[Math.floor(modeJobs.length / 2)] as Job;
      return { job, path: job.paths.find((path) => path.chain === chain) as Path };
    }),
  );
}

/** Keys each chain of each transmitter, never above the profile's power. Adds to `results` even if it then throws. */
export async function checkWithRf(session: Session, passesAtTargets: boolean, results: RfTestResult[]): Promise<void> {
  const tests: ChainTest[] = [];
  try {
    for (const round of cableRounds(session.station, session.jobs)) {
      await connectCables(session, round);
      const due = chainsToTest(session.jobs).filter(({ path }) => round.chains.has(path.chain));
      for (const { job, path } of due) tests.push({ job, path, ...(await testChain(session, job, path)) });
      await verifyRfOff(session);
      const paths = due.map(({ path }) => path);
      const { levelsDbm } = await scanSensors(session, paths, RF_OFF_READING_MS);
      for (const test of tests.filter(({ path }) => paths.includes(path)))
        test.findings.off = judgeRfOff(session, test, levelsDbm.get(test.path));
    }
  } finally {
    for (const { job, path, full, findings } of tests) {
      const { ref, transmitter } = job.point;
      const references = tests.flatMap((each) => (each.job.point.transmitter === transmitter && each.full) || []);
      const level = full && { level: judgeLevel(full, passesAtTargets ? references : []) };
      const subject = { point: describePoint(ref), transmitter: ref.transmitter, chain: path.chain };
      for (const [test, finding] of Object.entries({ ...level, ...findings }))
        results.push({ ...subject, test: test as RfTestResult['test'], ...finding });
    }
  }
}
