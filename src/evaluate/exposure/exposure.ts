import { dbmToMw, dbToFactor, marginDb, W_M2_PER_MW_CM2 } from '../../exposure/units.js';
import type {
  EvaluatedExposure,
  Exemption,
  Exposure,
  GroupExposure,
  Judgement,
  TransmitterExposure,
} from '../result.js';
import { judgeExposure, verdictUnderRules } from '../verdict.js';
import type { ExposureContext } from './context.js';
import { addSeparations } from './distances.js';
import { exemptionTogether } from './exemption-check.js';
import type { WorstCase } from './worst-case.js';

function exemptionsOf(worstCase: WorstCase): Exemption[] {
  return worstCase.routes
    .filter((worst) => worst.everywhere)
    .map(({ route, decides, test, thresholdMw, valueMw, met, freqMhz, share }) => ({
      route: route.name,
      threshold_mw: thresholdMw,
      value_mw: valueMw,
      exempt: met,
      freq_mhz: freqMhz,
      margin_db: marginDb(share),
      ...(route.legacy && { legacy: true as const }),
      ...(!decides && { informative: true as const }),
      ...(test && { test_value: test.value, test_limit: test.limit }),
    }));
}

function transmitterExposure(worstCase: WorstCase, context: ExposureContext): TransmitterExposure[] {
  if (!worstCase.worst) return [];
  const { power, figures } = worstCase.worst;
  const { ref, parameters } = power;
  const hasFixedTop = (parameters.tuneupMaxDbm ?? parameters.window) !== undefined;
  return [
    {
      name: worstCase.name,
      mode: ref.mode,
      channel: ref.channel,
      freq_mhz: ref.freq_mhz,
      distance_cm: worstCase.use.distanceCm,
      separation_cm: null,
      ...(power.radiated && { radiated: power.radiated }),
      ...(worstCase.evaluated && { evaluated: worstCase.evaluated }),
      power_dbm: figures.totalDbm,
      power_mw: dbmToMw(figures.totalDbm),
      tuneup_db: hasFixedTop ? figures.maxPowerDbm - figures.totalDbm : parameters.tuneupDb,
      ...(parameters.tuneupMaxDbm !== undefined && { tuneup_max_dbm: parameters.tuneupMaxDbm }),
      max_power_dbm: figures.maxPowerDbm,
      max_power_mw: dbmToMw(figures.maxPowerDbm),
      loss_db: parameters.lossDb,
      duty_pct: figures.duty.pct,
      ...(figures.duty.rule && { declared_duty_pct: parameters.dutyPct, duty_rule: figures.duty.rule }),
      average_power_mw: figures.conductedMw / dbToFactor(parameters.lossDb),
      gain_dbi: power.gainDbi,
      gain_factor: dbToFactor(power.gainDbi),
      ...(power.gainDbi > parameters.gainDbi && { directional_gain_dbi: parameters.gainDbi }),
      ...(parameters.combined && {
        gain_model: parameters.combined.model,
        chain_gains_dbi: parameters.combined.gainsDbi,
      }),
      eirp_mw: figures.eirpMw,
      density_mw_cm2: figures.densityMwCm2,
      density_w_m2: figures.densityMwCm2 * W_M2_PER_MW_CM2,
      limit_mw_cm2: figures.limitMwCm2,
      limit_w_m2: figures.limitMwCm2 * W_M2_PER_MW_CM2,
      ...(figures.duty.local && { local: true as const }),
      ...judgeExposure([worstCase], [worstCase.name], context),
      max_gain_dbi: Math.min(
        worstCase.exposureGainDbi,
        context.tally.asRead.capGains.get(worstCase.name)?.gainDbi ?? Number.POSITIVE_INFINITY,
      ),
      exemptions: exemptionsOf(worstCase),
    },
  ];
}

function evaluatedExposure(worstCase: WorstCase, context: ExposureContext): EvaluatedExposure[] {
  const { name, use, evaluated, worst } = worstCase;
  if (worst || !evaluated) return [];
  return [{ name, distance_cm: use.distanceCm, evaluated, ...judgeExposure([worstCase], [name], context) }];
}

/** The groups under these rules. One that loses a member that is not sold there is left out if another group holds the rest. */
function groupsUnder({ groups, rules, tally: { asRead } }: ExposureContext): string[][] {
  const sold = groups.map((names) => names.filter((name) => asRead.isJudged(asRead.of(rules, name))));
  const isWhole = (at: number): boolean => sold[at]?.length === groups[at]?.length;
  const isHeldByAnother = (names: string[], at: number): boolean =>
    sold.some(
      (other, otherAt) =>
        (other.length > names.length || isWhole(otherAt) || otherAt < at) &&
        names.every((name) => other.includes(name)),
    );
  return sold.filter((names, at) => isWhole(at) || (names.length > 1 && !isHeldByAnother(names, at)));
}

function groupExposure(names: string[], context: ExposureContext): GroupExposure[] {
  const members = names
    .map((name) => context.tally.asRead.of(context.rules, name))
    .filter((each) => each.worst ?? each.evaluated);
  if (members.length === 0) return [];
  const { share, exempt } = exemptionTogether(members);
  const exemption_sum = Number.isFinite(share) ? share : null;
  return [{ transmitters: names, ...judgeExposure(members, names, context), exemption_sum, exempt }];
}

function worstCasesOf({ profile, rules, tally: { asRead } }: ExposureContext): WorstCase[] {
  return profile.transmitters.map(({ name }) => asRead.of(rules, name)).filter((each) => asRead.isJudged(each));
}

export function transmitterExposures(context: ExposureContext): TransmitterExposure[] {
  return worstCasesOf(context).flatMap((worstCase) => transmitterExposure(worstCase, context));
}

/** A small shortfall that fits in the margin counts in the verdict and the separation, and leaves no other mark. */
function dropQuietDoubts(judgement: Judgement, members: readonly string[], { tally }: ExposureContext): void {
  if (judgement.in_doubt || members.some((name) => tally.doubts.mentions(name))) return;
  delete judgement.ratio_with_doubts;
  delete judgement.margin_with_doubts_db;
}

/** The result's entry for one set of rules. */
export function exposureOf(context: ExposureContext): Exposure {
  const { rules, profile } = context;
  const transmitters = transmitterExposures(context);
  const evaluated = worstCasesOf(context).flatMap((worstCase) => evaluatedExposure(worstCase, context));
  const simultaneous = groupsUnder(context).flatMap((names) => groupExposure(names, context));
  const judged: Judgement[] = [...transmitters, ...evaluated, ...simultaneous];
  const highest = (of: (each: Judgement) => number): number | null =>
    judged.length > 0 ? Math.max(...judged.map(of)) : null;
  const exposure: Exposure = {
    rules,
    distance_cm: profile.distance_cm,
    verdict: verdictUnderRules(judged, context),
    transmitters,
    ...(evaluated.length > 0 && { evaluated }),
    simultaneous,
    worst_ratio: highest((each) => each.ratio),
    min_distance_cm: highest((each) => each.min_distance_cm),
    separation_cm: null,
  };
  addSeparations(exposure, judged, context);
  for (const each of transmitters) dropQuietDoubts(each, [each.name], context);
  for (const each of simultaneous) dropQuietDoubts(each, each.transmitters, context);
  return exposure;
}
