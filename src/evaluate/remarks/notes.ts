import { applicable, distinct, sum } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { remark } from '../../events/codes/registry.js';
import type { Remark } from '../../events/events.js';
import { authorityOf, type Market } from '../../exposure/markets.js';
import { chainsOf, describePoint, ungrouped, withModes } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { Provenance } from '../provenance.js';
import { limitNotes } from './limit-notes.js';
import type { Findings } from './remark-list.js';

type Remarks = Generator<Remark>;

/** How the result was reached. */
export function* notesOf(findings: Findings): Remarks {
  yield* benchNotes(findings.provenance);
  yield* scopeNotes(findings);
  yield* groupNotes(findings.profile);
  yield* arithmeticNotes(findings.profile);
  yield* gainNotes(findings);
  yield* dutyNotes(findings);
  yield* limitNotes(findings);
}

function* benchNotes({ sessions, simulated }: Provenance): Remarks {
  if (simulated)
    yield remark('SIMULATED', 'SIMULATED: the readings come from a simulated bench, not from a real device');
  if (sessions.length > 1) yield remark('RESUMED', `the run was resumed ${plural(sessions.length - 1, 'time')}`);
  const faults = sum(sessions, (session) => session.faults);
  if (faults > 0) yield remark('FAULTS', `${plural(faults, 'attempt')} failed; each is in the recording`);
}

/** What the verdict covers, where that is not just what the profile lists. */
function* scopeNotes({ provenance: { covers }, monitor, profile, generalTierFor }: Findings): Remarks {
  if (covers) {
    const parts = applicable([
      covers.market !== undefined && authorityOf(covers.market as Market).marketName,
      covers.antenna !== undefined && `the antenna set ${covers.antenna}`,
    ]);
    yield remark('NARROWED', `the verdict covers only ${parts.join(' and ')}`);
  }
  if (monitor) {
    const stated = profile.transmitters.some(({ declared, evaluated }) => declared ?? evaluated);
    const subject = `${describePoint(monitor.point)}${stated ? ', with the declared powers and ratios' : ' only'}`;
    const rest = monitor.not_measured.length > 0 ? `; not measured: ${monitor.not_measured.join('; ')}` : '';
    yield remark('ONE_POINT', `the verdict is for ${subject}${rest}`);
  }
  if (generalTierFor.length > 0) {
    const finding = `${generalTierFor.join(', ')}: 47 CFR 15.407(f) holds a U-NII device to the general tier whoever uses it, so fcc-general is judged too`;
    yield remark('GENERAL_TIER', finding);
  }
}

function* groupNotes(profile: Profile): Remarks {
  const names = ungrouped(profile);
  if (names.length === 0 || profile.transmitters.length < 2) return;
  const finding =
    names.length === profile.transmitters.length
      ? 'all transmitters are assumed to transmit at the same time'
      : `${names.join(', ')}: assumed to transmit at the same time as each of the other transmitters and their groups`;
  yield remark('SIMULTANEOUS_ASSUMED', finding);
}

function* arithmeticNotes({ arithmetic }: Profile): Remarks {
  if (!arithmetic) return;
  const { power_decimals: decimals, pi } = arithmetic;
  const steps = applicable([
    decimals !== undefined && `totals rounded to ${plural(decimals, 'decimal')}`,
    pi !== undefined && `π = ${pi}`,
  ]);
  const finding = `the figures use worksheet arithmetic (${steps.join(', ') || 'no rounding'}); verdicts take the stricter of these and the exact ones`;
  yield remark('ARITHMETIC', finding);
}

function* gainNotes({ profile }: Findings): Remarks {
  const names = profile.transmitters
    .filter((each) => chainsOf(each).length > 1 && !each.gain_model)
    .filter((each) => withModes(each).some(({ gain_dbi, gain_model }) => typeof gain_dbi === 'number' && !gain_model))
    .map(({ name }) => name);
  if (names.length === 0) return;
  const finding = `${names.join(', ')}: the one gain given is taken as the directional gain, on the total of all chains`;
  yield remark('DIRECTIONAL_GAIN', finding);
}

function* dutyNotes({ profile, whole }: Findings): Remarks {
  for (const { name, duty_basis, duty_period_s } of profile.transmitters.filter((each) => each.duty_basis)) {
    const dutiesPct = distinct(
      whole.flatMap(({ ref, parameters: { dutyPct } }) => (ref.transmitter === name && dutyPct < 100 ? dutyPct : [])),
    );
    if (dutiesPct.length === 0) continue;
    const period = duty_period_s ? `in every ${duty_period_s} s` : 'in a period taken as short against 6 minutes';
    yield remark('DUTY', `${name} is averaged with a duty of ${dutiesPct.join(' %, ')} %: ${duty_basis} (${period})`);
  }
}
