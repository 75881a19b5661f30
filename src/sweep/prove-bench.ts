import { hasCode } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { EXCESS_TOLERATED_DB, SHORTFALL_TOLERATED_DB } from '../events/doubts.js';
import { describePoint } from '../profile/plan.js';
import { plugIn } from './cable-moves.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { lookAtSensors } from './look.js';
import { type Seen, see, seeLower } from './probe-chain.js';
import { topDbmOf } from './sensor-range.js';
import { FULL_LOOK_MS, verifyRfOff } from './verify-rf-off.js';
import { aloneOn, type Job, type Path, pathsOf, roundsOf } from './wiring.js';

export interface Proof {
  /** The point that was keyed. */
  point: string;
  transmitter: string;
  chain: string;
  test: 'level' | 'step' | 'isolation' | 'off';
  /** `not-shown`: this radio or bench cannot show it. */
  outcome: 'proved' | 'failed' | 'not-shown';
  /** What was seen; for a failure, with its likely cause. */
  message: string;
}

type Finding = Pick<Proof, 'outcome' | 'message'>;
/** The level at full power is judged once the other chains have been seen too. */
type Findings = Partial<Record<Proof['test'], Finding>> & { full?: Seen };

/** Chains leak into each other on the board; a cable that is crossed or shared shows far more than this. */
const ISOLATION_DB = 10;
/** An amplifier that compresses follows a step by less than its size. */
const MINIMUM_STEP_SHARE = 1 / 3;
const PAD_DB = 6;
/** The chains of a sound radio differ by up to 3 dB. */
const CHAIN_SPREAD_DB = 3.5;

const proved = (message: string): Finding => ({ outcome: 'proved', message });
const failed = (message: string): Finding => ({ outcome: 'failed', message });
const notShown = (message: string): Finding => ({ outcome: 'not-shown', message });
const dbm = (value: number): string => (value > -100 ? `${value.toFixed(1)} dBm` : 'nothing');

function strongestOther({ othersDbm }: Seen): [chain: string, dbm: number] | undefined {
  return [...othersDbm].sort((a, b) => b[1] - a[1])[0];
}

/** `isSpread` says that the shortfall is within the usual spread of a radio's chains, and cannot bar the pass. */
function levelOf(seen: Seen, isSpread: boolean): Finding {
  const { expectedDbm } = seen;
  const offDb = seen.dbm - expectedDbm;
  const found = `${dbm(seen.dbm)}, for ${expectedDbm} expected`;
  const doubt = seen.reading?.doubts?.find(({ bound_db }) => bound_db === null);
  if (doubt) return failed(`${found}, but ${doubt.message}`);
  if (offDb > EXCESS_TOLERATED_DB) {
    const cause = offDb >= PAD_DB - 1 ? 'an attenuator is missing' : 'the loss is entered too high';
    return failed(`${found}: ${cause}, or the radio sends more than it is set to`);
  }
  if (offDb >= -SHORTFALL_TOLERATED_DB) return proved(found);
  if (isSpread) return proved(`${found}, which is within the spread of a radio's chains`);
  const [other, otherDbm = Number.NEGATIVE_INFINITY] = strongestOther(seen) ?? [];
  if (otherDbm > seen.dbm + ISOLATION_DB) return failed(`${found}: its cable is swapped with that of chain ${other}`);
  if (offDb < -25) return failed(`${found}: a cable is off, or the radio does not send on this chain`);
  return failed(
    `${found}: there may be a loose connector, an attenuator that is not in the loss, or gaps between packets (test_duty_pct); if the chain is that weak, give expected_dbm a figure for each chain`,
  );
}

function stepOf(full: Seen, lower: Seen | undefined): Finding {
  const setDbm = full.job.point.mode.set_dbm;
  if (setDbm === undefined) return notShown('the mode sets no power');
  if (!lower) return notShown('the radio takes no lower setting');
  if (!full.reading) return notShown('there is too little signal');
  const [fullDbm = setDbm, lowerDbm = lower.job.point.mode.set_dbm ?? setDbm] = [full, lower].map(
    ({ reading }) => reading?.applied_dbm,
  );
  const stepDb = fullDbm - lowerDbm;
  if (stepDb < 1) return notShown(`the radio applies ${lowerDbm} dBm for the lower setting too`);
  const fellDb = full.dbm - lower.dbm;
  const found = `${stepDb.toFixed(1)} dB down in setting, ${Number.isFinite(fellDb) ? `${fellDb.toFixed(1)} dB down` : 'nothing'} in power`;
  if (fellDb < stepDb * MINIMUM_STEP_SHARE)
    return failed(`${found}: the radio ignores the setting, or the sensor is saturated`);
  return fellDb > stepDb + EXCESS_TOLERATED_DB
    ? failed(`${found}: the signal is unsteady, or the setting is not in dBm`)
    : proved(found);
}

function isolationOf(seen: Seen, alone: boolean, others: readonly Path[]): Finding {
  if (!alone) return notShown('the radio cannot send on this chain alone');
  const [other, otherDbm] = strongestOther(seen) ?? [];
  if (otherDbm === undefined) return notShown('no other chain is connected to a sensor at the same time');
  if (otherDbm > Math.max(seen.dbm, seen.expectedDbm - PAD_DB) - ISOLATION_DB) {
    const cause =
      otherDbm > seen.dbm + ISOLATION_DB
        ? 'the cables are swapped'
        : 'the radio ignores the choice of chain, or both are read on one sensor';
    return failed(`the sensor of chain ${other} sees ${dbm(otherDbm)}: ${cause}`);
  }
  if (!seen.reading) return notShown('there is too little signal');
  const unseen = others.filter(({ chain }) => !seen.othersDbm.has(chain)).map(({ chain }) => chain);
  const under = seen.dbm - otherDbm > 60 ? 'over 60' : (seen.dbm - otherDbm).toFixed(0);
  return proved(
    `the other sensors are ${under} dB down${unseen.length > 0 ? `; not looked at: ${unseen.join(', ')}` : ''}`,
  );
}

function offOf(instruments: Instruments, { radio = '' }: Job, path: Path, levelDbm: number | undefined): Finding {
  if (path.selfReported) return notShown('the chain has no sensor');
  if (levelDbm === undefined) return failed('the sensor could not be read');
  if (!instruments.levels.hasShown(path, radio)) return notShown('the sensor has not seen this radio');
  return proved(`${dbm(levelDbm)} at the sensor`);
}

/** The lower setting goes first, so that a missing attenuator is found before the sensor gets the full power. */
async function proveChain(instruments: Instruments, planned: Job, path: Path): Promise<Findings> {
  const { chain } = path;
  const others = pathsOf(instruments.jobs).filter((other) => other.chain !== chain);
  const single = aloneOn(instruments.station, planned, chain);
  const attempt = async (job: Job): Promise<Findings> => {
    const alone = job === single;
    const lower = await seeLower(instruments, job, chain);
    const dueDbm = (lower?.dbm ?? Number.NaN) + path.expectedDbm - (lower?.expectedDbm ?? Number.NaN) - path.lossDb;
    if (
      lower &&
      !path.selfReported &&
      dueDbm > topDbmOf(instruments.station, path, instruments.sensorOf(path)) + EXCESS_TOLERATED_DB
    ) {
      const cause = 'an attenuator is missing, or the radio ignores the setting. The full power was not tried';
      return { level: failed(`${dbm(lower.dbm)}, for ${lower.expectedDbm} expected: ${cause}`) };
    }
    const full = await see(instruments, job, chain, alone ? others : []);
    return {
      full,
      step: stepOf(full, lower),
      ...(others.length > 0 && { isolation: isolationOf(full, alone, others) }),
    };
  };
  try {
    return await attempt(single ?? planned).catch((error) =>
      single && planned.paths.length > 1 && hasCode(error, 'RADIO_REFUSED') ? attempt(planned) : Promise.reject(error),
    );
  } catch (error) {
    if (!(error instanceof Fault) || instruments.signal.aborted) throw error;
    return {
      level: failed(error.code === 'METER_OVERLOAD' ? `${error.message}. An attenuator may be missing` : error.message),
    };
  }
}

/** Chooses, for each chain of each transmitter, the middle one of the points that send on the most chains. */
function chainsToProve(jobs: readonly Job[]): { job: Job; path: Path }[] {
  return [...groupBy(jobs, ({ point }) => point.transmitter).values()].flatMap((own) => {
    return pathsOf(own).map(({ chain }) => {
      const sending = own.filter(({ point }) => point.chains.includes(chain));
      const { point } = sending.reduce((widest, job) => (job.paths.length > widest.paths.length ? job : widest));
      const ofMode = sending.filter((job) => job.point.ref.mode === point.ref.mode);
      const job = ofMode[ofMode.length >> 1] as Job;
      return { job, path: job.paths.find((path) => path.chain === chain) as Path };
    });
  });
}

/** Keys each chain of each transmitter, never above the profile's power, and reports the findings. */
export async function proveBench(
  instruments: Instruments,
  passesAtTargets: boolean,
  tell: (proof: Proof) => void,
): Promise<void> {
  const due = chainsToProve(instruments.jobs);
  const told = ({ job, path }: (typeof due)[number], test: Proof['test'], finding: Finding): void => {
    const { ref } = job.point;
    tell({ point: describePoint(ref), transmitter: ref.transmitter, chain: path.chain, test, ...finding });
  };
  const proven: ((typeof due)[number] & { findings: Findings })[] = [];
  const offDbOf = ({ dbm, expectedDbm }: Seen): number => dbm - expectedDbm;
  const isSpread = (seen: Seen): boolean =>
    passesAtTargets &&
    proven.some(
      ({ job, findings: { full } }) =>
        full !== undefined &&
        job.point.transmitter === seen.job.point.transmitter &&
        offDbOf(full) >= -SHORTFALL_TOLERATED_DB &&
        offDbOf(full) - offDbOf(seen) <= CHAIN_SPREAD_DB,
    );
  try {
    for (const round of roundsOf(instruments.station, instruments.jobs)) {
      await plugIn(instruments, round);
      const firstIndex = proven.length;
      for (const { job, path } of due.filter(({ path }) => round.chains.has(path.chain)))
        proven.push({ job, path, findings: await proveChain(instruments, job, path) });
      await verifyRfOff(instruments);
      const ofRound = proven.slice(firstIndex);
      const { levelsDbm } = await lookAtSensors(
        instruments,
        ofRound.map(({ path }) => path),
        FULL_LOOK_MS,
      );
      for (const { job, path, findings } of ofRound) findings.off = offOf(instruments, job, path, levelsDbm.get(path));
    }
  } finally {
    for (const each of proven) {
      const { full, ...others } = each.findings;
      const findings = { ...(full && { level: levelOf(full, isSpread(full)) }), ...others };
      for (const [test, finding] of Object.entries(findings)) told(each, test as Proof['test'], finding);
    }
  }
}
