import { distinct, presentItems, sum } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { type Remark, remark } from '../../events/codes/registry.js';
import { authorityForMarket, type Market } from '../../exposure/markets.js';
import { describePoint, transmitterAndModes, transmitterChains, ungroupedTransmitters } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { AntennaSetEvaluation, Assessment } from '../antenna-set-evaluation.js';
import type { Provenance } from '../provenance.js';
import type { ResultPoint } from '../result.js';
import { limitNotes, noteAbout } from './limit-notes.js';

/** Lists the notes that state how the result was reached. */
export function* resultNotes(assessment: Assessment, points: ResultPoint[]): Generator<Remark> {
  const { set, exposure } = assessment;
  yield* benchNotes(set.provenance);
  yield* scopeNotes(assessment);
  yield* assumptionNotes(set.profile);
  yield* dutyNotes(set);
  yield* limitNotes(set.profile, points, exposure);
}

function* benchNotes({ sessions, simulated }: Provenance): Generator<Remark> {
  if (simulated)
    yield remark('SIMULATED', 'SIMULATED: the readings come from a simulated bench, not from a real device');
  if (sessions.length > 1) yield remark('RESUMED', `the run was resumed ${plural(sessions.length - 1, 'time')}`);
  const faults = sum(sessions, (session) => session.faults);
  if (faults > 0) yield remark('FAULTS', `${plural(faults, 'attempt')} failed; each is in the recording`);
}

/** States what the verdict covers, where that differs from what the profile lists. */
function* scopeNotes({ set: { provenance, profile, generalTierAddedFor }, monitor }: Assessment): Generator<Remark> {
  const { market, antenna } = provenance.covers ?? {};
  const covered = presentItems([
    market !== undefined && authorityForMarket(market as Market).marketName,
    antenna !== undefined && `the antenna set ${antenna}`,
  ]);
  if (covered.length > 0) yield remark('NARROWED', `the verdict covers only ${covered.join(' and ')}`);
  if (monitor) {
    const hasDeclared = profile.transmitters.some(({ declared, evaluated }) => declared ?? evaluated);
    const subject = `${describePoint(monitor.point)}${hasDeclared ? ', with the declared powers and ratios' : ' only'}`;
    const rest = monitor.not_measured.length > 0 ? `; not measured: ${monitor.not_measured.join('; ')}` : '';
    yield remark('ONE_POINT', `the verdict is for ${subject}${rest}`);
  }
  const tier =
    '47 CFR 15.407(f) applies the general population limits to every U-NII device, so fcc-general is judged too';
  yield* noteAbout(generalTierAddedFor, 'GENERAL_TIER', tier);
}

function* assumptionNotes(profile: Profile): Generator<Remark> {
  const { transmitters, arithmetic } = profile;
  const inNoGroup = transmitters.length > 1 ? ungroupedTransmitters(profile) : [];
  const withOthers = 'assumed to transmit at the same time as each of the other transmitters and their groups';
  if (inNoGroup.length < transmitters.length) yield* noteAbout(inNoGroup, 'SIMULTANEOUS_ASSUMED', withOthers);
  else yield remark('SIMULTANEOUS_ASSUMED', 'all transmitters are assumed to transmit at the same time');
  if (arithmetic) {
    const steps = presentItems([
      arithmetic.power_decimals !== undefined && `totals rounded to ${plural(arithmetic.power_decimals, 'decimal')}`,
      arithmetic.pi !== undefined && `π = ${arithmetic.pi}`,
    ]);
    const finding = `the figures use worksheet arithmetic (${steps.join(', ') || 'no rounding'}); verdicts take the stricter of these and the exact ones`;
    yield remark('ARITHMETIC', finding);
  }
  const withOneGain = transmitters
    .filter((each) => transmitterChains(each).length > 1 && !each.gain_model)
    .filter((each) =>
      transmitterAndModes(each).some(({ gain_dbi, gain_model }) => typeof gain_dbi === 'number' && !gain_model),
    )
    .map(({ name }) => name);
  const directional = 'the one gain given is taken as the directional gain, on the total of all chains';
  yield* noteAbout(withOneGain, 'DIRECTIONAL_GAIN', directional);
}

function* dutyNotes({ profile, tally }: AntennaSetEvaluation): Generator<Remark> {
  const averaged = [...tally.complete.keys()].filter(({ parameters }) => parameters.dutyPct < 100);
  for (const { name, duty_basis, duty_period_s } of profile.transmitters.filter((each) => each.duty_basis)) {
    const dutiesPct = distinct(
      averaged.filter(({ ref }) => ref.transmitter === name).map((point) => point.parameters.dutyPct),
    );
    if (dutiesPct.length === 0) continue;
    const period = duty_period_s
      ? `in every ${duty_period_s} s`
      : 'over a period assumed to be much shorter than 6 minutes';
    yield remark('DUTY', `${name} is averaged with a duty of ${dutiesPct.join(' %, ')} %: ${duty_basis} (${period})`);
  }
}
