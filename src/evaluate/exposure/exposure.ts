import { dbmToMw, dbToFactor, marginDb, W_M2_PER_MW_CM2 } from '../../exposure/units.js';
import type { Exemption, Exposure, GroupExposure, Judgement, TransmitterExposure } from '../result.js';
import { type ExposureContext, judgeExposure, worstVerdict } from '../verdict.js';
import { separationByFormulaCm } from './distances.js';
import { groupExemption } from './exemption-check.js';
import type { ExemptionWorstCase, WorstCase } from './worst-case.js';

function toResultExemption({ route, decides, isMet, closest }: ExemptionWorstCase): Exemption {
  return {
    route: route.name,
    threshold_mw: closest.thresholdMw,
    value_mw: closest.valueMw,
    exempt: isMet,
    freq_mhz: closest.freqMhz,
    margin_db: marginDb(closest.ratio),
    ...(route.legacy && { legacy: true }),
    ...(!decides && { informative: true }),
    ...(closest.test && { test_value: closest.test.value, test_limit: closest.test.limit }),
  };
}

function applicableWorstCases({ profile, rules, tally }: ExposureContext): WorstCase[] {
  return profile.transmitters.map(({ name }) => tally.asRead.find(rules, name)).filter((each) => each.isApplicable);
}

/** Each transmitter that has a power so far, at its worst point. */
export function transmitterExposures(context: ExposureContext): TransmitterExposure[] {
  return applicableWorstCases(context).flatMap((worstCase) => {
    const { name, worst, evaluated } = worstCase;
    if (!worst) return [];
    const { ref, parameters, gainDbi, radiated } = worst.power;
    const { totalDbm, maxPowerDbm, duty, conductedMw, eirpMw, densityMwCm2, limitMwCm2 } = worst.calculation;
    const hasFixedMaximum = (parameters.tuneupMaxDbm ?? parameters.window) !== undefined;
    const gainCapDbi = context.tally.asRead.gainCaps.get(name)?.gainDbi ?? Number.POSITIVE_INFINITY;
    return {
      name,
      mode: ref.mode,
      channel: ref.channel,
      freq_mhz: ref.freq_mhz,
      distance_cm: worstCase.conditions.distanceCm,
      separation_cm: null,
      ...(radiated && { radiated }),
      ...(evaluated && { evaluated }),
      power_dbm: totalDbm,
      power_mw: dbmToMw(totalDbm),
      tuneup_db: hasFixedMaximum ? maxPowerDbm - totalDbm : parameters.tuneupDb,
      ...(parameters.tuneupMaxDbm !== undefined && { tuneup_max_dbm: parameters.tuneupMaxDbm }),
      max_power_dbm: maxPowerDbm,
      max_power_mw: dbmToMw(maxPowerDbm),
      loss_db: parameters.lossDb,
      duty_pct: duty.pct,
      ...(duty.rule && { declared_duty_pct: parameters.dutyPct, duty_rule: duty.rule }),
      average_power_mw: conductedMw / dbToFactor(parameters.lossDb),
      gain_dbi: gainDbi,
      gain_factor: dbToFactor(gainDbi),
      ...(gainDbi > parameters.gainDbi && { directional_gain_dbi: parameters.gainDbi }),
      ...(parameters.combined && {
        gain_model: parameters.combined.model,
        chain_gains_dbi: parameters.combined.gainsDbi,
      }),
      eirp_mw: eirpMw,
      density_mw_cm2: densityMwCm2,
      density_w_m2: densityMwCm2 * W_M2_PER_MW_CM2,
      limit_mw_cm2: limitMwCm2,
      limit_w_m2: limitMwCm2 * W_M2_PER_MW_CM2,
      ...(duty.local && { local: true }),
      ...judgeExposure([worstCase], [name], context),
      max_gain_dbi: Math.min(worstCase.maxGainDbi, gainCapDbi),
      exemptions: worstCase.exemptions.filter((each) => each.coversAllPoints).map(toResultExemption),
    };
  });
}

/** Members that are not sold under these rules are removed. What remains is dropped if another group contains it. */
function applicableGroups({ groups, rules, tally }: ExposureContext): string[][] {
  const sold = groups.map((names) => names.filter((name) => tally.asRead.find(rules, name).isApplicable));
  const isUnchanged = (index: number): boolean => sold[index]?.length === groups[index]?.length;
  const isInAnotherGroup = (names: string[], index: number): boolean =>
    sold.some(
      (other, otherIndex) =>
        (other.length > names.length || isUnchanged(otherIndex) || otherIndex < index) &&
        names.every((name) => other.includes(name)),
    );
  return sold.filter((names, index) => isUnchanged(index) || (names.length > 1 && !isInAnotherGroup(names, index)));
}

function groupExposure(names: string[], context: ExposureContext): GroupExposure[] {
  const members = names
    .map((name) => context.tally.asRead.find(context.rules, name))
    .filter((each) => each.worst ?? each.evaluated);
  if (members.length === 0) return [];
  const { ratio, isExempt } = groupExemption(members);
  const exemption_sum = Number.isFinite(ratio) ? ratio : null;
  return [{ transmitters: names, ...judgeExposure(members, names, context), exemption_sum, exempt: isExempt }];
}

/** Fills in the separations for the user manual. An exemption or a measurement holds only from its own distance. */
function addSeparations(exposure: Exposure, checks: readonly Judgement[], context: ExposureContext): void {
  const { transmitters, evaluated = [] } = exposure;
  const isUndecided = (each: Judgement): boolean =>
    each.verdict === 'needs-sar' || each.in_doubt === true || each.ratio_with_doubts === null;
  if (context.isIncomplete || checks.length === 0 || checks.some(isUndecided)) return;
  const hasEvaluated = evaluated.length > 0 || transmitters.some((each) => each.evaluated);
  const passes = checks.every((each) => each.verdict === 'pass');
  if (hasEvaluated && !passes) return;
  const keepsDistances = hasEvaluated || (passes && checks.some((each) => each.basis === 'exemption'));
  // A device that is worn closer than 5 mm is judged at 5 mm, but its manual states the real distance.
  const statedCm = ({ name, distance_cm }: { name: string; distance_cm: number }): number =>
    context.tally.asRead.find(context.rules, name).conditions.actualDistanceCm ?? distance_cm;
  exposure.separation_cm = keepsDistances
    ? Math.max(...[...transmitters, ...evaluated].map(statedCm))
    : separationByFormulaCm(checks, context.lowestMhz);
  // Where antennas pass at different distances, each states its own distance and not the largest.
  const distancesDiffer = passes && new Set(transmitters.map((each) => each.distance_cm)).size > 1;
  for (const each of transmitters)
    each.separation_cm = keepsDistances || distancesDiffer ? statedCm(each) : exposure.separation_cm;
}

/** A minor doubt that fits in the margin counts in the verdict and the separation, but its figures are not shown. */
function hideMinorDoubts(check: Judgement, members: readonly string[], { tally }: ExposureContext): void {
  if (check.in_doubt || members.some((name) => tally.doubts.hasMajorExposureDoubt(name))) return;
  delete check.ratio_with_doubts;
  delete check.margin_with_doubts_db;
}

/** Builds the result's entry for one set of exposure rules. */
export function exposureUnderRules(context: ExposureContext): Exposure {
  const transmitters = transmitterExposures(context);
  const evaluated = applicableWorstCases(context).flatMap((worstCase) => {
    const { name, conditions: use, evaluated, worst } = worstCase;
    if (worst || !evaluated) return [];
    return { name, distance_cm: use.distanceCm, evaluated, ...judgeExposure([worstCase], [name], context) };
  });
  const simultaneous = applicableGroups(context).flatMap((names) => groupExposure(names, context));
  const checks: Judgement[] = [...transmitters, ...evaluated, ...simultaneous];
  const exposure: Exposure = {
    rules: context.rules,
    distance_cm: context.profile.distance_cm,
    verdict: worstVerdict([...checks.map(({ verdict }) => verdict), context.isIncomplete ? 'incomplete' : 'pass']),
    transmitters,
    ...(evaluated.length > 0 && { evaluated }),
    simultaneous,
    worst_ratio: checks.length > 0 ? Math.max(...checks.map((each) => each.ratio)) : null,
    min_distance_cm: checks.length > 0 ? Math.max(...checks.map((each) => each.min_distance_cm)) : null,
    separation_cm: null,
  };
  addSeparations(exposure, checks, context);
  for (const each of transmitters) hideMinorDoubts(each, [each.name], context);
  for (const each of simultaneous) hideMinorDoubts(each, each.transmitters, context);
  return exposure;
}
