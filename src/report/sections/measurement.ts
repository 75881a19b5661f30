import { basename } from 'node:path/win32';
import { type ChainConfig, type Equipment, pathLossDb } from '../../bench/bench-schema.js';
import { applicable, distinct, groupBy } from '../../common/lists.js';
import { PRODUCT_VERSION } from '../../common/version.js';
import { formatDb } from '../../evaluate/format.js';
import type { Session } from '../../evaluate/provenance.js';
import type { EndEvent, InstrumentEvent } from '../../events/events.js';
import { outcomeOfVerdict } from '../../present/outcome.js';
import type { Cell } from '../model.js';
import { writeMonitoring } from '../monitor/section.js';
import type { ExhibitData, Run } from './exhibit-data.js';
import { describeTags, formatRange, NONE, outcomeCell, TITLES } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

const ENDINGS: Record<EndEvent['outcome'], string> = {
  finished: 'finished',
  stopped: 'stopped',
  broken: 'the bench failed',
  cut: 'cut short',
};

const ROLES = { meter: 'Power meter', radio: 'Unit under test', switch: 'Switch', generator: 'Signal generator' };

/** A row of a table, with the sessions for which it holds. */
type WithSessions<Row> = Row & { sessions: number[] };

function bySession<Row extends object>(
  { sessions }: ExhibitData,
  rowsOf: (session: Session) => Row[],
): WithSessions<Row>[] {
  const all = sessions.flatMap((session, index) => rowsOf(session).map((row) => ({ row, number: index + 1 })));
  const alike = [...groupBy(all, ({ row }) => JSON.stringify(row)).values()];
  return alike.map((same) => ({ ...same[0].row, sessions: distinct(same.map(({ number }) => number)) }));
}

function sessionColumn(
  rows: readonly WithSessions<object>[],
  { sessions, full }: ExhibitData,
): ColumnOf<WithSessions<object>> | false {
  return (
    full &&
    rows.some((row) => row.sessions.length < sessions.length) &&
    textColumn('Session', (row) => row.sessions.join(', '))
  );
}

function describeModel({ identity, sensors = {} }: InstrumentEvent): string {
  // An analyser or a USB sensor is its own sensor.
  const fitted = distinct(Object.values(sensors)).filter((sensor) => sensor !== identity.model);
  return `${identity.model ?? identity.text}${fitted.length > 0 ? `, with ${fitted.join(', ')}` : ''}`;
}

function calibrationOf(
  item: Partial<Equipment> | undefined,
  isNeeded: boolean,
  { time }: Session,
): Record<'date' | 'due', Cell> {
  const { calibration_date: date, calibration_due: due } = item ?? {};
  const absent: Cell = isNeeded ? { text: 'not given', tone: 'caution' } : NONE;
  const isExpired = due !== undefined && due < time.slice(0, 10);
  return {
    date: date ?? absent,
    due: isExpired ? { text: `${due}, expired`, tone: 'fail', strong: true } : (due ?? absent),
  };
}

function writeEquipment(writer: Writer, data: ExhibitData): void {
  const { traces } = data.source.evaluation.provenance;
  const analysers = new Set(data.result.points.flatMap((point) => traces.of(point).map(({ trace }) => trace.meter)));
  const rows = bySession(data, (session) => [
    // The brief form names the unit under test on its first page.
    ...session.instruments
      .filter(({ role }) => data.full || role !== 'radio')
      .map((event) => ({
        kind: analysers.has(event.name) ? 'Spectrum analyser' : ROLES[event.role],
        name: event.name,
        model: describeModel(event),
        serial: event.identity.serial ?? NONE,
        firmware: event.identity.firmware ?? NONE,
        ...calibrationOf(session.bench?.instruments[event.name], event.role === 'meter', session),
      })),
    ...Object.entries(session.bench?.chains ?? {}).flatMap(([chain, { equipment = [] }]) =>
      equipment.map((item) => ({
        kind: `${item.name}, chain ${chain}`,
        name: NONE,
        model: item.model ?? NONE,
        serial: item.serial ?? NONE,
        firmware: NONE,
        ...calibrationOf(item, false, session),
      })),
    ),
  ]);
  const statedRanges = data.sessions.flatMap(({ bench }) =>
    Object.entries(bench?.instruments ?? {}).flatMap(([name, { max_input_dbm: dbm }]) =>
      dbm === undefined ? [] : `The laboratory states that ${name} reads up to ${dbm} dBm.`,
    ),
  );
  writer.table(
    'Test equipment',
    rows,
    [
      textColumn('Equipment', (row) => row.kind),
      data.full && textColumn('Name', (row) => row.name),
      textColumn('Model', (row) => row.model),
      textColumn('Serial number', (row) => row.serial),
      data.full && textColumn('Firmware', (row) => row.firmware),
      textColumn('Calibrated', (row) => row.date),
      textColumn('Due', (row) => row.due),
      sessionColumn(rows, data),
    ],
    data.full ? distinct(statedRanges) : [],
  );
}

function describeLossSource({ loss_file, loss_db, loss_measured }: ChainConfig): string {
  if (loss_file === undefined) return loss_db === undefined ? 'none' : 'fixed value';
  const instruments = loss_measured?.instruments.join('; ');
  const measured = applicable([
    loss_measured?.date && ` on ${loss_measured.date}`,
    instruments && ` with ${instruments}`,
  ]).join('');
  return `${basename(loss_file)}${loss_db ? ` + ${loss_db} dB` : ''}${measured && `, measured${measured}`}`;
}

/** The brief form has this table only where a loss was measured with known instruments. */
function writePathLosses(writer: Writer, data: ExhibitData): void {
  const rows = bySession(data, ({ bench, instruments }) =>
    Object.entries(bench?.chains ?? {}).flatMap(([chain, config]) => {
      if (!data.full && !config.loss_measured) return [];
      const byTransmitter = data.profile.transmitters.map(({ name }) =>
        distinct(
          data
            .pointsOf(name)
            .flatMap((point) => (point.source === 'measured' && chain in point.chains_dbm ? point.freq_mhz : [])),
        ),
      );
      const isSelfRead = instruments.some(({ name, role }) => name === config.meter && role === 'radio');
      const path = applicable([
        isSelfRead ? `${config.meter} (self-reported)` : `${config.meter}, input ${config.input}`,
        config.switch && `through ${config.switch} at ${config.route}`,
      ]).join(', ');
      // The long form gives a loss that changes with frequency for each transmitter's range.
      return (config.loss_points && data.full ? byTransmitter : [byTransmitter.flat()]).flatMap((all) => {
        const reached = all.filter((mhz) => pathLossDb(config, mhz) !== undefined);
        const lossesDb = applicable(reached.map((mhz) => pathLossDb(config, mhz)));
        if (reached.length === 0) return [];
        return {
          chain,
          path,
          range: formatRange(reached),
          loss: formatRange(lossesDb, formatDb),
          source: describeLossSource(config),
        };
      });
    }),
  );
  writer.table('Path losses', rows, [
    textColumn('Chain', (row) => row.chain),
    data.full && textColumn('Read by', (row) => row.path),
    numberColumn('Frequencies\n(MHz)', (row) => row.range),
    numberColumn('Loss\n(dB)', (row) => row.loss),
    textColumn('From', (row) => row.source),
    sessionColumn(rows, data),
  ]);
}

function writeRuns(writer: Writer, runs: readonly Run[]): void {
  const ifAny = (title: string, textOf: (run: Run) => string | undefined): ColumnOf<Run> | false =>
    runs.some(textOf) && textColumn(title, (run) => textOf(run) || NONE);
  writer.table('Units and test conditions', runs, [
    textColumn('Run', (run) => run.name),
    ifAny('Unit', (run) => run.unit),
    ifAny('Firmware', (run) => run.firmware.join(', ')),
    ifAny('Conditions', (run) => describeTags([run.tags])),
    textColumn('Date', (run) => run.sessions[0]?.time.slice(0, 10) ?? NONE),
    textColumn('Result', (run) => {
      const cell = outcomeCell(outcomeOfVerdict(run.verdict, run));
      return run.simulated ? { ...cell, text: `${cell.text}, SIMULATED`, tone: 'caution' } : cell;
    }),
  ]);
}

/** Lists the sessions and input files, so that a reader can trace each figure back to its source. */
function writeRecords(writer: Writer, { sessions, source: { inputs, runs } }: ExhibitData): void {
  writer.table(
    'Sessions',
    sessions.filter((session) => session.bench),
    [
      sessions.length > 1 && textColumn('Session', (each) => String(sessions.indexOf(each) + 1)),
      runs.length > 1 && textColumn('Run', (each) => runs.find((run) => run.sessions.includes(each))?.name ?? NONE),
      textColumn('Started (UTC)', (each) => each.time.slice(0, 19).replace('T', ' ')),
      textColumn('Recorded by', (each) => `mpe-bench ${each.productVersion}`),
      numberColumn('Failed attempts', (each) => String(each.faults)),
      textColumn('End', (each) => ENDINGS[each.end?.outcome ?? 'cut']),
    ],
  );
  const records = [
    ...inputs.flatMap(({ role, name, sha256, seal }) =>
      applicable([
        { item: role, value: name },
        { item: 'SHA-256 of the file', value: sha256 },
        role === 'Recording' && {
          item: 'SHA-256 in its seal',
          value: seal ?? 'none: the recording was not closed in order',
        },
      ]),
    ),
    { item: 'Exhibit written by', value: `mpe-bench ${PRODUCT_VERSION}` },
  ];
  writer.table('Records', records, [textColumn('Item', (row) => row.item), textColumn('Value', (row) => row.value)]);
  const account = inputs.flatMap((input) => input.account ?? []);
  if (account.length === 0) return;
  writer.section('How the table was read');
  const parts = account
    .join('\n')
    .replace(/\n {4}/g, '; ')
    .split('\n');
  writer.list(parts.map((part) => part.trim()));
}

function describeOrigin({ result, sessions, source }: ExhibitData): string[] {
  const { points, simulated } = result;
  const table = source.inputs.find(({ role }) => role === 'Power table');
  const declaring = distinct(points.flatMap((point) => (point.source === 'declared' ? point.transmitter : [])));
  const isFromBench = sessions.some((session) => session.bench);
  return applicable([
    isFromBench && simulated && 'The bench was simulated: the instruments below are not real.',
    isFromBench &&
      'The average power was measured at each antenna port, and includes the loss of the path to the sensor.',
    points.some((point) => point.self_reported) && 'A power marked as self-reported is the radio’s own figure instead.',
    table &&
      `The powers were taken from a table of measurements (${table.name}), so the test equipment is not listed here.`,
    declaring.length > 0 && `The applicant supplied the power of ${declaring.join(', ')}.`,
  ]);
}

export function writeMeasurement(writer: Writer, data: ExhibitData): void {
  const { result, uncertaintyDb, source } = data;
  const coverageFactor = data.lab?.coverage_factor ?? 2;
  const isMeasured = source.evaluation.provenance.source !== 'declared';
  writer.chapter(TITLES.measurement);
  writer.paragraph(
    ...describeOrigin(data),
    uncertaintyDb === undefined
      ? isMeasured
        ? 'The measurement uncertainty is not stated.'
        : 'No measurement was made for this report.'
      : `The expanded uncertainty of a measured power is ±${uncertaintyDb} dB, with a coverage factor of k = ${coverageFactor}${coverageFactor === 2 ? ' (about 95 %)' : ''}.`,
  );
  if (source.runs.length > 1) writeRuns(writer, source.runs);
  writeEquipment(writer, data);
  writePathLosses(writer, data);
  if (result.monitor) writeMonitoring(writer, result, source.evaluation.monitorHistory());
  if (data.full) writeRecords(writer, data);
}
