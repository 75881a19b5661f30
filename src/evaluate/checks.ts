import type { Exposure, Judgement, Standing } from './result.js';

/** A transmitter or a group, under one set of rules. */
export type ExposureCheck = Judgement & { name: string; members: string[] };

/** Every transmitter and group of one set of rules, with a name to show. */
export function exposureChecks(exposure: Exposure): ExposureCheck[] {
  return [
    ...[...exposure.transmitters, ...(exposure.evaluated ?? [])].map((each) => ({ ...each, members: [each.name] })),
    ...exposure.simultaneous.map((each) => ({
      ...each,
      name: each.transmitters.join(' + '),
      members: each.transmitters,
    })),
  ];
}

/** The highest ratio or sum under any of the rules. */
export function findHighestRatio(exposure: readonly Exposure[]): Standing['worst'] {
  let worst: Standing['worst'] = null;
  for (const each of exposure) {
    for (const { name, ratio, members } of exposureChecks(each)) {
      if (worst === null || ratio > worst.ratio) worst = { rules: each.rules, name, ratio, sum: members.length > 1 };
    }
  }
  return worst;
}

/** Whether everything read so far is within its limit or exempt. */
export function isWithinLimit({ verdict }: Judgement): boolean {
  return verdict === 'pass' || verdict === 'incomplete';
}

/** Whether the verdict is based on a calculated or measured ratio, and not on an exemption. */
export function isDecidedByRatio({ basis }: Judgement): boolean {
  return basis === 'formula' || basis === 'evaluation';
}

/** The margin to whatever decides: the limit, or an exemption's threshold. */
export function marginToLimitDb({ exemption_margin_db, margin_db }: Judgement): number {
  return exemption_margin_db ?? margin_db;
}
