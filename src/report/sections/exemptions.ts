import { isDecidedByRatio } from '../../evaluate/checks.js';
import { formatAgainst, formatSignificant } from '../../evaluate/format.js';
import type { Exemption, Exposure, TransmitterExposure } from '../../evaluate/result.js';
import { findExemption } from '../../exposure/exemptions.js';
import { RULES } from '../../exposure/limits.js';
import { outcomeOfCheck } from '../../present/outcome.js';
import { bold, type StyledText } from '../model.js';
import { decibelColumn, numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { formatDuty, outcomeCell } from './wording.js';

type Row = Exemption & { transmitter: TransmitterExposure };

/** Returns the exemptions that a transmitter's result rests on. */
export function decidingExemptions(transmitter: TransmitterExposure, { simultaneous }: Exposure): Exemption[] {
  const { name, basis, exemptions } = transmitter;
  const allowed = exemptions.filter((each) => !each.informative).sort((a, b) => b.margin_db - a.margin_db);
  const met = allowed.filter((each) => each.exempt);
  // In a simultaneous sum, a transmitter may rely on another exemption than it does alone.
  const isInExemptionSum = simultaneous.some((group) => !isDecidedByRatio(group) && group.transmitters.includes(name));
  if (isInExemptionSum) return met.length > 0 || basis === 'formula' ? met : allowed.slice(0, 1);
  if (basis === 'exemption') return met.length > 0 ? met.slice(0, 1) : allowed;
  return basis === 'none' ? allowed.slice(0, 1) : [];
}

/** The brief form shows only the exemptions that decide the result. */
export function exemptionsToShow(exposure: Exposure, { full }: ExhibitData): Row[] {
  return exposure.transmitters.flatMap((transmitter) => {
    const exemptions = full ? transmitter.exemptions : decidingExemptions(transmitter, exposure);
    return exemptions.map((each) => ({ ...each, transmitter }));
  });
}

function resultCell({ transmitter, exempt, route }: Row, exposure: Exposure): StyledText {
  const decides = decidingExemptions(transmitter, exposure).some((each) => each.route === route);
  if (decides && transmitter.basis !== 'formula') return outcomeCell(outcomeOfCheck(transmitter));
  return { text: exempt ? 'Met' : 'Not met', tone: 'muted' };
}

/** The SAR test exclusion of KDB 447498 D01 v06 compares a rounded figure with its limit. */
function formatExclusionFigure({ test_value, test_limit, exempt }: Row): string | undefined {
  if (test_value === undefined || test_limit === undefined) return undefined;
  return `${test_value.toFixed(1)}\u00a0${exempt ? '≤' : '>'}\u00a0${test_limit.toFixed(1)}`;
}

export function writeExemptions(writer: Writer, exposure: Exposure, data: ExhibitData): void {
  const { label } = RULES[exposure.rules];
  const rows = exemptionsToShow(exposure, data);
  for (const each of exposure.transmitters)
    if (each.basis === 'none' && !rows.some((row) => row.transmitter === each))
      writer.paragraph(`No exemption of ${label} applies to ${each.name}.`);
  if (rows.length === 0) return;
  // An exemption's worst channel need not be the one with the highest power density.
  const byChannel = data.source.evaluation.worstCasesBy(exposure.rules, ({ ref }) => String(ref.freq_mhz));
  const figuresAt = ({ transmitter, freq_mhz }: Row): TransmitterExposure =>
    byChannel.find((each) => each.name === transmitter.name && each.freq_mhz === freq_mhz) ?? transmitter;
  const hasExclusionFigure = rows.some((row) => row.test_value !== undefined && !row.informative);
  writer.table(`Exemption from routine evaluation: ${label}`, rows, [
    textColumn('Transmitter', (row) => row.transmitter.name),
    textColumn('Exemption', (row) => findExemption(row.route)?.title ?? row.route),
    numberColumn('Freq.\n(MHz)', (row) => row.freq_mhz),
    numberColumn('Distance\n(cm)', (row) => row.transmitter.distance_cm),
    decibelColumn('Max. power\n(dBm)', (row) => figuresAt(row).max_power_dbm),
    decibelColumn('Gain\n(dBi)', (row) => figuresAt(row).gain_dbi),
    rows.some((row) => figuresAt(row).duty_pct !== 100) &&
      numberColumn('Duty\n(%)', (row) => formatDuty(figuresAt(row).duty_pct)),
    numberColumn('Compared\npower (mW)', (row) => bold(formatAgainst(row.value_mw, row.threshold_mw))),
    numberColumn('Threshold\n(mW)', (row) => formatSignificant(row.threshold_mw)),
    hasExclusionFigure
      ? numberColumn('P/d\u00a0×\u00a0√F', formatExclusionFigure)
      : decibelColumn('Margin\n(dB)', (row) => row.margin_db),
    textColumn('Result', (row) => resultCell(row, exposure)),
  ]);
  writer.note(
    'Each row is for the channel nearest to its threshold. The compared power is time-averaged and includes the tune-up tolerance.',
    data.full && 'Every exemption that covers the frequency and distance is listed, whether or not it is relied on.',
    hasExclusionFigure && 'Where P/d × √F is given, that rounded figure determines the result.',
  );
}
