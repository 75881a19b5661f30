import { basename } from 'node:path/win32';
import { type ChainConfig, pathLossDb } from '../../bench/bench-schema.js';
import { applicable, distinct, groupBy } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { PRODUCT_VERSION } from '../../common/version.js';
import { formatDb, formatDuration, formatMinutes, formatRatio } from '../../evaluate/format.js';
import type { Session } from '../../evaluate/provenance.js';
import type { MonitorSummary } from '../../evaluate/result.js';
import type { EndEvent, InstrumentEvent } from '../../events/events.js';
import type { Cell } from '../model.js';
import type { ExhibitData } from './exhibit-data.js';
import { formatRange, NONE, RULES_LABELS } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

const ENDINGS: Record<EndEvent['outcome'], string> = {
  finished: 'finished',
  stopped: 'stopped',
  broken: 'the bench failed',
  cut: 'cut short',
};

const ROLES = { meter: 'power meter', radio: 'unit under test', switch: 'switch', generator: 'signal generator' };

/** A row of a table, with the sessions for which it holds. */
type WithSessions<Row> = Row & { sessions: number[] };

function bySession<Row extends object>(
  sessions: readonly Session[],
  rowsOf: (session: Session) => Row[],
): WithSessions<Row>[] {
  const all = sessions.flatMap((session, index) => rowsOf(session).map((row) => ({ row, number: index + 1 })));
  const alike = [...groupBy(all, ({ row }) => JSON.stringify(row)).values()];
  return alike.map((same) => ({ ...same[0].row, sessions: distinct(same.map(({ number }) => number)) }));
}

function sessionColumn(sessions: readonly Session[]): ColumnOf<WithSessions<object>> | false {
  return sessions.length > 1 && textColumn('Session', (row) => row.sessions.join(', '));
}

function describeModel({ identity, sensors = {} }: InstrumentEvent): string {
  // An analyser or a USB sensor is its own sensor.
  const fitted = distinct(Object.values(sensors)).filter((sensor) => sensor !== identity.model);
  return `${identity.model ?? identity.text}${fitted.length > 0 ? `, with ${fitted.join(', ')}` : ''}`;
}

function writeInstruments(writer: Writer, { result, provenance: { sessions, traces } }: ExhibitData): void {
  const analysers = new Set(result.points.flatMap((point) => traces.of(point).map(({ trace }) => trace.meter)));
  const rows = bySession(sessions, ({ instruments, bench, time }) =>
    instruments.map((event) => {
      const { calibration_date: date, calibration_due: due } = bench?.instruments[event.name] ?? {};
      const absent: Cell = event.role === 'meter' ? { text: 'not given', tone: 'caution' } : NONE;
      const expired = due !== undefined && due < time.slice(0, 10);
      return {
        name: event.name,
        role: analysers.has(event.name) ? 'spectrum analyser' : ROLES[event.role],
        model: describeModel(event),
        serial: event.identity.serial ?? NONE,
        firmware: event.identity.firmware ?? NONE,
        date: date ?? absent,
        due: expired ? ({ text: `${due}, expired`, tone: 'fail', strong: true } as const) : (due ?? absent),
      };
    }),
  );
  writer.table('Instruments', rows, [
    textColumn('Name', (row) => row.name),
    textColumn('Role', (row) => row.role),
    textColumn('Model', (row) => row.model),
    textColumn('Serial number', (row) => row.serial),
    textColumn('Firmware', (row) => row.firmware),
    textColumn('Calibrated', (row) => row.date),
    textColumn('Due', (row) => row.due),
    sessionColumn(sessions),
  ]);
}

function describeLossSource({ loss_file, loss_db }: ChainConfig): string {
  if (loss_file === undefined) return loss_db === undefined ? 'none' : 'fixed value';
  return `${basename(loss_file)}${loss_db ? ` + ${loss_db} dB` : ''}`;
}

function writePathLosses(writer: Writer, data: ExhibitData): void {
  const { sessions } = data.provenance;
  const rows = bySession(sessions, ({ bench, instruments }) =>
    Object.entries(bench?.chains ?? {}).flatMap(([chain, config]) => {
      const uses = data.profile.transmitters.flatMap(({ name }) => {
        const points = data.pointsOf(name).filter((point) => point.source === 'measured' && chain in point.chains_dbm);
        return points.length > 0 ? [distinct(points.map((point) => point.freq_mhz))] : [];
      });
      const selfRead = instruments.some(({ name, role }) => name === config.meter && role === 'radio');
      const path = applicable([
        selfRead ? `${config.meter} (self-reported)` : `${config.meter}, input ${config.input}`,
        config.switch && `through ${config.switch} at ${config.route}`,
      ]).join(', ');
      // A loss that changes with frequency is given for each transmitter's range.
      return (config.loss_points ? uses : [uses.flat()]).flatMap((all) => {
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
  writer.table(
    'Path losses',
    rows,
    [
      textColumn('Chain', (row) => row.chain),
      textColumn('Read by', (row) => row.path),
      numberColumn('Frequencies\n(MHz)', (row) => row.range),
      numberColumn('Loss\n(dB)', (row) => row.loss),
      textColumn('From', (row) => row.source),
      sessionColumn(sessions),
    ],
    ['The loss from the antenna port to the sensor is included in every power shown.'],
  );
}

function writeSessions(writer: Writer, sessions: Session[]): void {
  writer.table(sessions.length > 1 ? 'Sessions of the run, which was resumed' : 'The run', sessions, [
    sessions.length > 1 && textColumn('Session', (each) => String(sessions.indexOf(each) + 1)),
    textColumn('Started (UTC)', (each) => each.time.slice(0, 19).replace('T', ' ')),
    textColumn('Recorded by', (each) => `mpe-bench ${each.productVersion}`),
    numberColumn('Failed attempts', (each) => String(each.faults)),
    textColumn('End', (each) => ENDINGS[each.end?.outcome ?? 'cut']),
  ]);
}

function writeMonitoring(writer: Writer, monitor: MonitorSummary): void {
  writer.table(
    'Time average at the end of monitoring',
    monitor.averages,
    [
      textColumn('Rules', (each) => RULES_LABELS[each.rules]),
      numberColumn('Window\n(min)', (each) => formatMinutes(each.window_s)),
      numberColumn('Filled', (each) => formatDuration(each.filled_s)),
      numberColumn('Average\n(dBm)', (each) => formatDb(each.average_dbm)),
      numberColumn('Ratio', (each) => formatRatio(each.ratio)),
    ],
    [
      `${plural(monitor.readings, 'reading')} in ${formatDuration(monitor.duration_s)}${monitor.listen ? ', of a radio that was not commanded' : ''}.`,
      'The conducted limit is held against the highest reading, and exposure against the highest average of the whole time.',
    ],
  );
}

function writeBench(writer: Writer, data: ExhibitData): void {
  const { result, provenance } = data;
  writer.paragraph(
    result.simulated && 'The bench was simulated: the instruments below are not real.',
    result.points.some((point) => point.self_reported)
      ? 'Power marked as self-reported is the radio’s own figure; any other is average power, read by a meter at the antenna port.'
      : 'Average power was read at each antenna port, chain by chain.',
    result.uncertainty_db === undefined
      ? 'No measurement uncertainty is given for this bench.'
      : `The measurement uncertainty is given as ±${result.uncertainty_db} dB. It is not added to the readings; a pass by less than this is marked as marginal.`,
  );
  writeInstruments(writer, data);
  writePathLosses(writer, data);
  writeSessions(writer, provenance.sessions);
  if (result.monitor) writeMonitoring(writer, result.monitor);
}

export function writeRecords(writer: Writer, data: ExhibitData): void {
  const { provenance, options } = data;
  const measured = provenance.sessions.some((session) => session.bench);
  writer.chapter(measured ? 'Measurement and records' : 'Records');
  if (measured) writeBench(writer, data);
  else {
    writer.paragraph(
      provenance.source === 'table'
        ? 'The powers come from a table.'
        : 'The powers are declared in the device profile.',
      'Instruments, calibration, path losses and uncertainty are not known here; see the report that the powers were taken from.',
    );
  }
  writer.facts([
    ...(options.inputs ?? []).flatMap(({ role, name, sha256, seal }): [string, string | false][] => [
      [role, name],
      ['SHA-256 of the file', sha256],
      ['SHA-256 in its seal', role === 'Recording' && (seal ?? 'none: the recording was not closed in order')],
    ]),
    ['Exhibit written by', `mpe-bench ${PRODUCT_VERSION}`],
  ]);
  const account = options.inputs?.flatMap((input) => input.account ?? []) ?? [];
  if (account.length === 0) return;
  writer.section('How the table was read');
  const parts = account
    .join('\n')
    .replace(/\n {4}/g, '; ')
    .split('\n');
  writer.list(parts.map((part) => part.trim()));
}
