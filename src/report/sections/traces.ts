import { applicable, distinct, groupBy } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { formatDb } from '../../evaluate/format.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { TracedReading } from '../../evaluate/traces.js';
import type { Trace } from '../../events/events.js';
import { describePoint } from '../../profile/plan.js';
import { traceChart } from '../charts/trace-chart.js';
import type { ExhibitData } from './exhibit-data.js';
import { decibels, formatRange } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

/** This many plots fill about six pages. */
const PLOTS_DRAWN = 24;

type Plot = TracedReading & { point: ResultPoint };

function highest(plots: readonly Plot[]): Plot {
  return plots.reduce((best, each) => (each.reading.power_dbm > best.reading.power_dbm ? each : best));
}

/** The worst points come first, so that each transmitter is shown before any is shown twice. */
function plotsToDraw(all: Plot[], modes: readonly Plot[][], data: ExhibitData): Plot[] {
  if (all.length <= PLOTS_DRAWN) return all;
  const highestChains = (plots: Plot[]): Plot[] => [...groupBy(plots, ({ point }) => point).values()].map(highest);
  const wanted = distinct([
    ...highestChains(all.filter(({ point }) => data.isWorst(point))),
    ...highestChains(all.filter(({ point }) => point.verdict === 'fail')),
    ...modes.map(highest).sort((a, b) => b.reading.power_dbm - a.reading.power_dbm),
  ]);
  const kept = new Set(wanted.slice(0, PLOTS_DRAWN));
  return all.filter((plot) => kept.has(plot));
}

function writeSignals(writer: Writer, modes: Plot[][]): void {
  const range = (title: string, decimals: number, of: (plot: Plot) => number | undefined): ColumnOf<Plot[]> =>
    numberColumn(title, (plots) =>
      formatRange(applicable(plots.map(of)), (value) => formatDb(Number(value.toFixed(decimals)), decimals)),
    );
  writer.table(
    'The signal of each mode, over all its points and chains',
    modes,
    [
      textColumn('Transmitter', (plots) => highest(plots).point.transmitter),
      textColumn('Mode', (plots) => highest(plots).point.mode),
      numberColumn('Traces', (plots) => String(plots.length)),
      range('Duty\n(%)', 1, ({ reading }) => reading.measured_duty_pct),
      range('26 dB width\n(MHz)', 2, ({ reading }) => reading.width_26db_mhz),
      range(
        'Centre offset\n(MHz)',
        2,
        ({ reading, point }) => reading.centre_mhz && reading.centre_mhz - point.freq_mhz,
      ),
    ],
    [
      'The duty is that of the test signal. A dash stands for a figure that the traces could not show, such as a width too close to the RBW.',
    ],
  );
}

function describeSettings(name: string, trace: Trace | undefined): string | false {
  const settings = Object.entries(trace?.settings ?? {}).map(([setting, value]) => `${setting} ${value}`);
  return settings.length > 0 && `${name}: ${settings.join(', ')}.`;
}

function writePlot(writer: Writer, { point, reading, trace }: Plot): void {
  const { power_dbm, loss_db, measured_duty_pct, centre_mhz, width_26db_mhz } = reading;
  const found = applicable([
    `Power at the port ${decibels(power_dbm)} dBm`,
    loss_db !== undefined && `path loss ${decibels(loss_db)} dB`,
    measured_duty_pct !== undefined && `duty ${formatDb(measured_duty_pct, 1)} %`,
    centre_mhz !== undefined && `centre ${formatDb(centre_mhz)} MHz`,
    width_26db_mhz !== undefined && `26 dB width ${formatDb(width_26db_mhz)} MHz`,
  ]);
  writer.chart(`${describePoint(point)}, chain ${trace.chain}`, traceChart(trace), [
    `${found.join(', ')}; read by ${trace.meter}.`,
    describeSettings('Spectrum', trace.spectrum),
    describeSettings('Time', trace.envelope),
  ]);
}

/** The plots are written in the long form only, and only where an analyser took readings. */
export function writeTraces(writer: Writer, data: ExhibitData): void {
  const all = data.result.points.flatMap((point) =>
    data.source.evaluation.provenance.traces.of(point).map((each) => ({ ...each, point })),
  );
  if (all.length === 0 || !data.full) return;
  const modes = [...groupBy(all, ({ point }) => `${point.transmitter}\n${point.mode}`).values()];
  const drawn = plotsToDraw(all, modes, data);
  writer.endPage();
  writer.annex('spectra and duty cycle');
  writer.paragraph(
    'Each plot is a chain’s highest reading at one point, at the analyser’s input, before the path loss is added.',
    'Power is summed over the channel.',
    drawn.some(({ trace }) => trace.envelope) &&
      'Duty is from the whole time sweep, of which only the first packets may be drawn.',
    drawn.length < all.length &&
      `Of ${plural(all.length, 'trace')}, ${drawn.length} are drawn: the highest chain at the worst points for exposure, then at the points that fail, then the highest reading of each mode, up to ${PLOTS_DRAWN} in all. The recording holds every trace.`,
  );
  writeSignals(writer, modes);
  for (const plot of drawn) writePlot(writer, plot);
}
