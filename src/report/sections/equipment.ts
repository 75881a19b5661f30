import { basename } from 'node:path/win32';
import { type ChainConfig, type Equipment, pathLossDb } from '../../bench/bench-schema.js';
import { distinct, groupBy, presentItems } from '../../common/lists.js';
import { formatDb } from '../../evaluate/format.js';
import type { Session } from '../../evaluate/provenance.js';
import type { InstrumentEvent } from '../../events/events.js';
import { type CellValue, numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { formatRange } from './wording.js';

const ROLE_NAMES = { meter: 'Power meter', radio: 'Unit under test', switch: 'Switch', generator: 'Signal generator' };

/** Lists equal rows of several sessions once. If the sessions differ, the long form gives each row their numbers. */
function mergeSessions<Row>(data: ExhibitData, listRows: (session: Session) => Row[]): (Row & { sessions?: string })[] {
  const all = data.sessions.flatMap((session, index) => listRows(session).map((row) => ({ row, number: index + 1 })));
  const merged = [...groupBy(all, ({ row }) => JSON.stringify(row)).values()].map((same) => ({
    row: same[0].row,
    numbers: distinct(same.map(({ number }) => number)),
  }));
  const showsSessions = data.full && merged.some(({ numbers }) => numbers.length < data.sessions.length);
  return merged.map(({ row, numbers }) => ({ ...row, sessions: showsSessions ? numbers.join(', ') : undefined }));
}

function describeModel({ identity, sensors = {} }: InstrumentEvent): string {
  // An analyser or a USB sensor is its own sensor.
  const fitted = distinct(Object.values(sensors)).filter((sensor) => sensor !== identity.model);
  return `${identity.model ?? identity.text}${fitted.length > 0 ? `, with ${fitted.join(', ')}` : ''}`;
}

function calibrationCells(
  item: Partial<Equipment> = {},
  isRequired: boolean,
  session: Session,
): Record<'date' | 'due', CellValue> {
  const { calibration_date: date, calibration_due: due } = item;
  const absent: CellValue = isRequired && { text: 'not given', tone: 'caution' };
  const isExpired = due !== undefined && due < session.time.slice(0, 10);
  return {
    date: date ?? absent,
    due: isExpired ? { text: `${due}, expired`, tone: 'fail', bold: true } : (due ?? absent),
  };
}

export function writeEquipment(writer: Writer, data: ExhibitData): void {
  const { traces } = data.source.evaluation.provenance;
  const analysers = new Set(
    data.result.points.flatMap((point) => traces.forPoint(point).map(({ trace }) => trace.meter)),
  );
  const rows = mergeSessions<Record<string, CellValue>>(data, (session) => [
    // The brief form names the unit under test on its first page.
    ...session.instruments
      .filter(({ role }) => data.full || role !== 'radio')
      .map((event) => ({
        kind: analysers.has(event.name) ? 'Spectrum analyser' : ROLE_NAMES[event.role],
        name: event.name,
        model: describeModel(event),
        serial: event.identity.serial,
        firmware: event.identity.firmware,
        ...calibrationCells(session.bench?.instruments[event.name], event.role === 'meter', session),
      })),
    ...Object.entries(session.bench?.chains ?? {}).flatMap(([chain, { equipment = [] }]) =>
      equipment.map((item) => ({
        kind: `${item.name}, chain ${chain}`,
        model: item.model,
        serial: item.serial,
        ...calibrationCells(item, false, session),
      })),
    ),
  ]);
  writer.table('Test equipment', rows, [
    textColumn('Equipment', (row) => row.kind),
    data.full && textColumn('Name', (row) => row.name),
    textColumn('Model', (row) => row.model),
    textColumn('Serial number', (row) => row.serial),
    data.full && textColumn('Firmware', (row) => row.firmware),
    textColumn('Calibrated', (row) => row.date),
    textColumn('Calibration due', (row) => row.due),
    textColumn('Session', (row) => row.sessions),
  ]);
  const statedRanges = data.sessions.flatMap(({ bench }) =>
    Object.entries(bench?.instruments ?? {}).flatMap(([name, { max_input_dbm: dbm }]) =>
      dbm === undefined ? [] : `The laboratory states that ${name} reads up to ${dbm} dBm.`,
    ),
  );
  if (data.full && rows.length > 0) writer.note(...distinct(statedRanges));
}

function describeLossSource({ loss_file, loss_db, loss_measured }: ChainConfig): string {
  if (loss_file === undefined) return loss_db === undefined ? 'none' : 'fixed value';
  const date = loss_measured?.date ? ` on ${loss_measured.date}` : '';
  const instruments = loss_measured?.instruments.length ? ` with ${loss_measured.instruments.join('; ')}` : '';
  const measured = date || instruments ? `, measured${date}${instruments}` : '';
  return `${basename(loss_file)}${loss_db ? ` + ${loss_db} dB` : ''}${measured}`;
}

/** The brief form has this table only where a loss was measured with known instruments. */
export function writePathLosses(writer: Writer, data: ExhibitData): void {
  const rows = mergeSessions(data, ({ bench, instruments }) =>
    Object.entries(bench?.chains ?? {}).flatMap(([chain, config]) => {
      if (!data.full && !config.loss_measured) return [];
      const freqsByTransmitter = data.profile.transmitters.map(({ name }) => {
        const points = data
          .transmitterPoints(name)
          .filter((point) => point.source === 'measured' && chain in point.chains_dbm);
        return distinct(points.map((point) => point.freq_mhz)).filter((mhz) => pathLossDb(config, mhz) !== undefined);
      });
      const isSelfReported = instruments.some(({ name, role }) => name === config.meter && role === 'radio');
      const input = isSelfReported ? `${config.meter} (self-reported)` : `${config.meter}, input ${config.input}`;
      // The long form gives a loss that changes with frequency for each transmitter's range.
      const ranges = config.loss_points && data.full ? freqsByTransmitter : [freqsByTransmitter.flat()];
      return ranges
        .filter((freqsMhz) => freqsMhz.length > 0)
        .map((freqsMhz) => ({
          chain,
          path: config.switch ? `${input}, through ${config.switch} at ${config.route}` : input,
          range: formatRange(freqsMhz),
          loss: formatRange(presentItems(freqsMhz.map((mhz) => pathLossDb(config, mhz))), formatDb),
          source: describeLossSource(config),
        }));
    }),
  );
  writer.table('Path losses', rows, [
    textColumn('Chain', (row) => row.chain),
    data.full && textColumn('Read by', (row) => row.path),
    numberColumn('Frequencies\n(MHz)', (row) => row.range),
    numberColumn('Loss\n(dB)', (row) => row.loss),
    textColumn('Source', (row) => row.source),
    textColumn('Session', (row) => row.sessions),
  ]);
}
