import { distinct, presentItems } from '../../common/lists.js';
import { PRODUCT_VERSION } from '../../common/version.js';
import type { EndEvent } from '../../events/events.js';
import { outcomeOfVerdict } from '../../present/outcome.js';
import { numberColumn, textColumn, type Writer } from '../writer.js';
import { writeEquipment, writePathLosses } from './equipment.js';
import type { ExhibitData, Run } from './exhibit-data.js';
import { writeMonitoring } from './monitoring.js';
import { describeTags, outcomeCell, TITLES } from './wording.js';

const SESSION_OUTCOMES: Record<EndEvent['outcome'], string> = {
  finished: 'finished',
  stopped: 'stopped',
  broken: 'equipment failure',
  cut: 'interrupted',
};

function writeRuns(writer: Writer, runs: readonly Run[]): void {
  writer.table('Units and test conditions', runs, [
    textColumn('Run', (run) => run.name),
    textColumn('Unit', (run) => run.unit),
    textColumn('Firmware', (run) => run.firmware.join(', ')),
    textColumn('Conditions', (run) => describeTags([run.tags])),
    textColumn('Date', (run) => run.sessions[0]?.time.slice(0, 10)),
    textColumn('Result', (run) => {
      const cell = outcomeCell(outcomeOfVerdict(run.verdict, run));
      return run.simulated ? { ...cell, text: `${cell.text}, SIMULATED`, tone: 'caution' } : cell;
    }),
  ]);
}

/** Lists the sessions and input files, so that a reader can trace each figure back to its source. */
function writeRecords(writer: Writer, { sessions, source: { inputs, runs } }: ExhibitData): void {
  const onBench = sessions.filter((session) => session.bench);
  writer.table('Measurement sessions', onBench, [
    sessions.length > 1 && textColumn('Session', (each) => sessions.indexOf(each) + 1),
    runs.length > 1 && textColumn('Run', (each) => runs.find((run) => run.sessions.includes(each))?.name),
    textColumn('Started (UTC)', (each) => each.time.slice(0, 19).replace('T', ' ')),
    textColumn('Recorded by', (each) => `mpe-bench ${each.productVersion}`),
    numberColumn('Failed attempts', (each) => each.faults),
    textColumn('Outcome', (each) => SESSION_OUTCOMES[each.end?.outcome ?? 'cut']),
  ]);
  const records = inputs.flatMap(({ role, name, sha256, seal = 'none: the recording was not closed normally' }) =>
    presentItems([
      [role, name],
      ['SHA-256 of the file', sha256],
      role === 'Recording' && ['SHA-256 in its last line', seal],
    ]),
  );
  records.push(['Exhibit written by', `mpe-bench ${PRODUCT_VERSION}`]);
  writer.table('Records', records, [textColumn('Item', ([item]) => item), textColumn('Value', ([, value]) => value)]);
  const columnReport = inputs.flatMap((input) => input.account ?? []).join('\n');
  if (!columnReport) return;
  writer.section('How the power table was read');
  // A line that is indented by four spaces continues the one before it.
  const items = columnReport.replace(/\n {4}/g, '; ').split('\n');
  writer.list(items.map((item) => item.trim()));
}

function describeUncertainty({ uncertaintyDb, lab, source }: ExhibitData): string {
  const coverageFactor = lab?.coverage_factor ?? 2;
  if (uncertaintyDb !== undefined)
    return `The expanded uncertainty of a measured power is ±${uncertaintyDb} dB, with a coverage factor of k = ${coverageFactor}${coverageFactor === 2 ? ' (about 95 %)' : ''}.`;
  const isDeclared = source.evaluation.provenance.source === 'declared';
  return isDeclared ? 'No measurement was made for this report.' : 'The measurement uncertainty is not stated.';
}

export function writeMeasurement(writer: Writer, data: ExhibitData): void {
  const { points, simulated, monitor } = data.result;
  const { inputs, runs, evaluation } = data.source;
  const table = inputs.find(({ role }) => role === 'Power table');
  const declared = distinct(points.flatMap((point) => (point.source === 'declared' ? point.transmitter : [])));
  const isFromBench = data.sessions.some((session) => session.bench);
  writer.chapter(TITLES.measurement);
  writer.paragraph(
    isFromBench && simulated && 'The bench was simulated: the instruments below are not real.',
    isFromBench &&
      'The average power was measured at each antenna port, and corrected for the path loss to the sensor.',
    points.some((point) => point.self_reported) && 'A power marked as self-reported was given by the radio instead.',
    table && `The powers were taken from a table of measurements (${table.name}), so no test equipment is listed here.`,
    declared.length > 0 && `The applicant supplied the power of ${declared.join(', ')}.`,
    describeUncertainty(data),
  );
  if (runs.length > 1) writeRuns(writer, runs);
  writeEquipment(writer, data);
  writePathLosses(writer, data);
  if (monitor) writeMonitoring(writer, monitor, evaluation.monitorHistory());
  if (data.full) writeRecords(writer, data);
}
