import { distinct, presentItems } from '../../common/lists.js';
import { MOBILE_DISTANCE_CM } from '../../exposure/density.js';
import type { GainModel } from '../../exposure/gain.js';
import { LOCAL_MINUTES } from '../../exposure/limits.js';
import type { Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { TITLES } from './wording.js';

const GAIN_FORMULAS: Record<GainModel, string> = {
  correlated: 'for correlated signals, as in beamforming, 10\u00a0log[(Σ\u00a010^(Gi/20))²\u00a0/\u00a0N]',
  uncorrelated: 'for uncorrelated signals, 10\u00a0log[Σ\u00a010^(Gi/10)\u00a0/\u00a0N]',
  cdd: 'for cyclic delay diversity (CDD), the highest Gi, plus the lesser of 5\u00a0log\u00a0N and 3\u00a0dB where N is over 4 and the channel is under 40\u00a0MHz wide',
};

/** Returns the steps of the method that only some devices need. */
function furtherSteps(data: ExhibitData): string[] {
  const { points, exposure } = data.result;
  const rows = exposure.flatMap(({ rules }) => data.calculationRows(rules));
  const models = distinct(presentItems(rows.map((each) => each.gain_model)));
  return presentItems([
    models.length > 0 &&
      `The directional gain of N antennas with gains Gi follows KDB 662911: ${models.map((model) => GAIN_FORMULAS[model]).join('; ')}.`,
    models.length > 0 &&
      data.full &&
      'Those formulas assume equal chain powers. The EIRP is therefore also calculated from each chain’s power Pi and numeric gain gi, as (Σ √(Pi × gi))² for correlated chains and Σ Pi × gi for the others, and the higher of the two is used.',
    points.some((point) => point.radiated) &&
      'No antenna gain is added to a radiated power. In dBm, EIRP = ERP + 2.15; from a field strength E in dBµV/m at d metres, EIRP = E + 20\u00a0log\u00a0d − 104.77. The conducted power is the EIRP minus the gain, plus any loss.',
    points.some((point) => point.cap) &&
      'The maximum EIRP is the maximum power plus the gain, minus any loss, with no credit for the duty cycle. ERP is 2.15 dB lower.',
    rows.some((each) => each.duty_rule === 'window') &&
      'A transmitter that is on for a time t in every period T has, in the worst averaging time W, a duty cycle of [floor(W/T) × t + min(t, W mod T)] / W.',
    rows.some((each) => each.local) &&
      `ICNIRP 2020 also limits local exposure, to a higher level over ${LOCAL_MINUTES} minutes. Where that gives the higher ratio, it is the one shown.`,
    rows.some((each) => each.duty_rule === 'pulse') &&
      'ISED and ICNIRP 1998 allow 1000 times the limit during a pulse, so under them a duty cycle below 0.1 % is taken as 0.1 %.',
    data.checks.some((check) => 'evaluated' in check) &&
      'For a transmitter that was evaluated by a SAR or field measurement, the ratio is the measured value divided by its limit.',
    data.full &&
      'Results are determined from unrounded figures. Minimum distances are shown rounded up, and maximum gains rounded down.',
  ]);
}

export function writeMethod(writer: Writer, data: ExhibitData): void {
  const { checks, profile } = data;
  const usesFormula = checks.length === 0 || checks.some((check) => check.basis === 'formula');
  const hasReflection = profile.reflection !== 1;
  writer.chapter(TITLES.method);
  writer.paragraph(
    data.result.points.some((point) => Object.keys(point.chains_dbm).length > 1) &&
      'The powers of the chains are added in mW.',
    'The power is raised to the top of the tune-up range, and averaged over any source-based duty cycle.',
    checks.some((check) => check.basis === 'exemption' || check.basis === 'none') &&
      `Closer than ${MOBILE_DISTANCE_CM} cm, or inside the reactive near field (λ/2π), the power is compared with the threshold for exemption from routine evaluation.`,
    usesFormula && 'The power density in the main beam follows from the far-field formula:',
  );
  if (usesFormula) {
    writer.formula(`S = ${hasReflection ? `${profile.reflection} × ` : ''}P × G / (4π × R²)`);
    writer.paragraph(
      'S is the power density in mW/cm², P the power into the antenna in mW, G the numeric gain of the antenna, and R the distance in cm. P × G is the EIRP.',
      hasReflection && `The factor ${profile.reflection} allows for reflections.`,
      'The ratio of S to its limit must not exceed 1.',
      checks.some((check) => check.members.length > 1) &&
        'The same applies to the sum of the ratios of simultaneous transmitters.',
    );
  }
  for (const step of furtherSteps(data)) writer.paragraph(step);
}
