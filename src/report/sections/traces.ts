import { distinct, groupBy, presentItems } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { formatDb } from '../../evaluate/format.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { TracedReading } from '../../evaluate/traces.js';
import type { Trace } from '../../events/events.js';
import { describePoint } from '../../profile/plan.js';
import { traceChart } from '../charts/trace-chart.js';
import { type Column, numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { formatRange } from './wording.js';

/** This many plots fill about six pages. */
const MAX_PLOTS = 24;

type Plot = TracedReading & { point: ResultPoint };

function highestReading(plots: readonly Plot[]): Plot {
  return plots.reduce((best, each) => (each.reading.power_dbm > best.reading.power_dbm ? each : best));
}

/** The worst points come first, so that each transmitter is shown before any is shown twice. */
function plotsToDraw(all: Plot[], modes: readonly Plot[][], data: ExhibitData): Plot[] {
  if (all.length <= MAX_PLOTS) return all;
  const highestChains = (plots: Plot[]): Plot[] =>
    [...groupBy(plots, ({ point }) => point).values()].map(highestReading);
  const wanted = distinct([
    ...highestChains(all.filter(({ point }) => data.isWorstCase(point))),
    ...highestChains(all.filter(({ point }) => point.verdict === 'fail')),
    ...modes.map(highestReading).sort((a, b) => b.reading.power_dbm - a.reading.power_dbm),
  ]);
  const kept = new Set(wanted.slice(0, MAX_PLOTS));
  return all.filter((plot) => kept.has(plot));
}

function writeSignals(writer: Writer, modes: Plot[][]): void {
  const rangeColumn = (heading: string, decimals: number, value: (plot: Plot) => number | undefined): Column<Plot[]> =>
    numberColumn(heading, (plots) =>
      formatRange(presentItems(plots.map(value)), (each) => formatDb(Number(each.toFixed(decimals)), decimals)),
    );
  const offsetMhz = ({ reading, point }: Plot): number | undefined =>
    reading.centre_mhz && reading.centre_mhz - point.freq_mhz;
  writer.table('The signal of each mode, over all its points and chains', modes, [
    textColumn('Transmitter', ([first]) => first?.point.transmitter),
    textColumn('Mode', ([first]) => first?.point.mode),
    numberColumn('Traces', (plots) => plots.length),
    rangeColumn('Duty\n(%)', 1, ({ reading }) => reading.measured_duty_pct),
    rangeColumn('26 dB width\n(MHz)', 2, ({ reading }) => reading.width_26db_mhz),
    rangeColumn('Centre offset\n(MHz)', 2, offsetMhz),
  ]);
  writer.note(
    'The duty cycle is that of the test signal. A figure is omitted where the traces could not show it, such as a width too close to the RBW.',
  );
}

function describeSettings(name: string, trace: Trace | undefined): string | false {
  const settings = Object.entries(trace?.settings ?? {}).map(([setting, value]) => `${setting} ${value}`);
  return settings.length > 0 && `${name}: ${settings.join(', ')}.`;
}

function writePlot(writer: Writer, { point, reading, trace }: Plot): void {
  const { power_dbm, loss_db, measured_duty_pct, centre_mhz, width_26db_mhz } = reading;
  const figures = presentItems([
    `Power at the port ${formatDb(power_dbm)} dBm`,
    loss_db !== undefined && `path loss ${formatDb(loss_db)} dB`,
    measured_duty_pct !== undefined && `duty ${formatDb(measured_duty_pct, 1)} %`,
    centre_mhz !== undefined && `centre ${formatDb(centre_mhz)} MHz`,
    width_26db_mhz !== undefined && `26 dB width ${formatDb(width_26db_mhz)} MHz`,
  ]);
  writer.chart(`${describePoint(point)}, chain ${trace.chain}`, traceChart(trace));
  writer.note(
    `${figures.join(', ')}; read by ${trace.meter}.`,
    describeSettings('Spectrum', trace.spectrum),
    describeSettings('Time', trace.envelope),
  );
}

/** The plots are written in the long form only, and only where an analyser took readings. */
export function writeTraces(writer: Writer, data: ExhibitData): void {
  const all = data.result.points.flatMap((point) =>
    data.source.evaluation.provenance.traces.forPoint(point).map((each) => ({ ...each, point })),
  );
  if (all.length === 0 || !data.full) return;
  const modes = [...groupBy(all, ({ point }) => `${point.transmitter}\n${point.mode}`).values()];
  const drawn = plotsToDraw(all, modes, data);
  writer.annex('spectra and duty cycle', { startsPage: true });
  writer.paragraph(
    'Each plot shows a chain’s highest reading at one point, at the analyser’s input, before the path loss is added.',
    'The power is integrated over the channel.',
    drawn.some(({ trace }) => trace.envelope) &&
      'The duty cycle is measured over the whole time sweep, of which a plot may show only the first packets.',
    drawn.length < all.length &&
      `Of ${plural(all.length, 'trace')}, ${drawn.length} are drawn: the highest chain at the worst points for exposure, then at the points that fail, then the highest reading of each mode, up to ${MAX_PLOTS} in all. The recording holds every trace.`,
  );
  writeSignals(writer, modes);
  for (const plot of drawn) writePlot(writer, plot);
}
