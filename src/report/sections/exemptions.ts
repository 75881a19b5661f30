import { formatAgainst, formatDb, formatSignificant } from '../../evaluate/format.js';
import type { Exemption, Exposure, TransmitterExposure } from '../../evaluate/result.js';
import { routeNamed } from '../../exposure/exemptions.js';
import { RULES } from '../../exposure/limits.js';
import { outcomeOfCheck } from '../../present/outcome.js';
import type { Cell } from '../model.js';
import type { ExhibitData } from './exhibit-data.js';
import { decibels, NONE, outcomeCell } from './wording.js';
import { numberColumn, textColumn, type Writer } from './writer.js';

type Row = Exemption & { transmitter: TransmitterExposure };

/** The exemptions that a transmitter's result rests on. */
export function decidingExemptions(transmitter: TransmitterExposure, { simultaneous }: Exposure): Exemption[] {
  const allowed = transmitter.exemptions.filter((each) => !each.informative).sort((a, b) => b.margin_db - a.margin_db);
  const met = allowed.filter((each) => each.exempt);
  // In a simultaneous sum, a transmitter may rely on another exemption than it does alone.
  if (
    simultaneous.some(
      (group) =>
        group.basis !== 'formula' && group.basis !== 'evaluation' && group.transmitters.includes(transmitter.name),
    )
  )
    return met.length > 0 || transmitter.basis === 'formula' ? met : allowed.slice(0, 1);
  if (transmitter.basis === 'exemption') return met.length > 0 ? met.slice(0, 1) : allowed;
  return transmitter.basis === 'none' ? allowed.slice(0, 1) : [];
}

/** The brief form shows only the exemptions that decide. */
export function exemptionsToShow(exposure: Exposure, { full }: ExhibitData): Row[] {
  return exposure.transmitters.flatMap((transmitter) =>
    (full ? transmitter.exemptions : decidingExemptions(transmitter, exposure)).map((each) => ({
      ...each,
      transmitter,
    })),
  );
}

function resultCell(row: Row, exposure: Exposure): Cell {
  const { transmitter, exempt, route } = row;
  const decides = decidingExemptions(transmitter, exposure).some((each) => each.route === route);
  if (decides && transmitter.basis !== 'formula') return outcomeCell(outcomeOfCheck(transmitter));
  return { text: exempt ? 'Met' : 'Not met', tone: 'muted' };
}

function testCell({ test_value, test_limit, exempt }: Row): Cell {
  if (test_value === undefined || test_limit === undefined) return NONE;
  return `${test_value.toFixed(1)}\u00a0${exempt ? '≤' : '>'}\u00a0${test_limit.toFixed(1)}`;
}

export function writeExemptions(writer: Writer, exposure: Exposure, data: ExhibitData): void {
  const rows = exemptionsToShow(exposure, data);
  const unexempted = exposure.transmitters.filter(
    (each) => each.basis === 'none' && !rows.some((row) => row.transmitter === each),
  );
  for (const { name } of unexempted)
    writer.paragraph(`No exemption of ${RULES[exposure.rules].label} applies to ${name}.`);
  if (rows.length === 0) return;
  // An exemption's worst channel need not be the one with the highest power density.
  const byChannel = data.source.evaluation.worstCasesBy(exposure.rules, ({ ref }) => String(ref.freq_mhz));
  const figuresAt = ({ transmitter, freq_mhz }: Row): TransmitterExposure =>
    byChannel.find((each) => each.name === transmitter.name && each.freq_mhz === freq_mhz) ?? transmitter;
  const isTested = rows.some((row) => row.test_value !== undefined && !row.informative);
  writer.table(
    `Exemption from routine evaluation: ${RULES[exposure.rules].label}`,
    rows,
    [
      textColumn('Transmitter', (row) => row.transmitter.name),
      textColumn('Exemption', (row) => routeNamed(row.route)?.title ?? row.route),
      numberColumn('Freq.\n(MHz)', (row) => String(row.freq_mhz)),
      numberColumn('Distance\n(cm)', (row) => String(row.transmitter.distance_cm)),
      numberColumn('Max. power\n(dBm)', (row) => decibels(figuresAt(row).max_power_dbm)),
      numberColumn('Gain\n(dBi)', (row) => decibels(figuresAt(row).gain_dbi)),
      rows.some((row) => figuresAt(row).duty_pct !== 100) &&
        numberColumn('Duty\n(%)', (row) => String(Number(figuresAt(row).duty_pct.toPrecision(4)))),
      numberColumn('Compared\n(mW)', (row) => ({ text: formatAgainst(row.value_mw, row.threshold_mw), strong: true })),
      numberColumn('Threshold\n(mW)', (row) => formatSignificant(row.threshold_mw)),
      isTested
        ? numberColumn('P/d\u00a0×\u00a0√F', testCell)
        : numberColumn('Margin\n(dB)', (row) => formatDb(row.margin_db)),
      textColumn('Result', (row) => resultCell(row, exposure)),
    ],
    [
      'Each row is at the channel nearest to its threshold. The power compared is time-averaged and includes the tune-up tolerance.',
      data.full && 'Every exemption whose range applies is listed, whether or not the result rests on it.',
      isTested && 'Where P/d × √F is given, that rounded figure decides.',
    ],
  );
}
