import * as z from 'zod';
import { interpolateLossDb, type LossPoint } from '../loss/path-loss.js';
import { date } from '../yaml/date.js';
import { asValue, choice, flag, integer, list, mapping, name, number, settings, text } from '../yaml/fields.js';

export type Role = 'meter' | 'radio' | 'switch' | 'generator';

const CALIBRATION_KEYS = { calibration_date: date.optional(), calibration_due: date.optional() };

/** Keys that every instrument takes. A driver adds its own. */
export const COMMON_KEYS = {
  driver: text().describe('A built-in driver, or the path of your own module.'),
  address: text().optional().describe('A port name, tcp://host:port or a VISA resource string.'),
  gpib_adapter: text().optional().describe('For a GPIB address: where its Prologix adapter is.'),
  baud: integer(50, 20_000_000).optional(),
  timeout_ms: integer(1, 3_600_000).optional().describe('How long a reply may take, on top of any averaging.'),
  dtr: flag.optional().describe("The serial port's DTR line."),
  rts: flag.optional().describe("The serial port's RTS line."),
  flow_control: choice(['none', 'rtscts', 'xonxoff']).optional(),
  ...CALIBRATION_KEYS,
  settings: settings.optional().describe('Passed to your own driver.'),
};

export const ROLE_KEYS = {
  meter: {
    averages: integer(1, 65_536).optional().describe('Samples in one reading.'),
    max_input_dbm: number(-100, 100)
      .optional()
      .describe("The sensor's maximum input, if the driver does not know it (20)."),
    ambient_dbm: number(-150, 30).optional().describe('The ambient level at its sensors while the radio is off.'),
  },
  radio: {
    transmitters: list(name).optional().describe('The transmitters that this radio sends; needed with several radios.'),
    chains_in_turn: flag.optional().describe('Key one chain at a time.'),
  },
  switch: {},
  generator: {},
} satisfies Record<Role, z.ZodRawShape>;

/** An instrument's entry, before the keys of its own driver have been checked. */
const instrumentSchema = z.looseObject({ ...COMMON_KEYS, ...ROLE_KEYS.meter, ...ROLE_KEYS.radio });

/** A sensor, cable or pad. It changes no figure: the exhibit lists it, and its calibration date is checked. */
const equipmentSchema = mapping({
  name: name.describe('What it is, such as "Power sensor" or "20 dB pad".'),
  model: name.optional(),
  serial: name.optional(),
  ...CALIBRATION_KEYS,
});

const hook = z
  .array(text(), { error: 'must be a list of a program and its arguments, such as [python3, chamber.py]' })
  .min(1, { error: 'must name a program' })
  .optional();

const hooksSchema = mapping({
  before_run: hook,
  before_transmitter: hook,
  after_run: hook,
  timeout_s: number(0.1, 86_400).optional().describe('How long each hook may take (600).'),
});

const chainKeys = {
  meter: name.describe('The instrument that reads this chain; a radio, for its own reading.'),
  input: integer(1, 16).default(1),
  loss_db: number(0, 150).optional().describe('Loss from the port to the sensor.'),
  loss_file: text().optional().describe('A Touchstone file, or a CSV of MHz and dB, beside the bench file.'),
  loss_column: z
    .union([text(), list(text(), 16)], { error: 'must be a heading or letter, or a list of them' })
    .optional()
    .describe("This chain's column of the loss file, by heading or letter; several are added."),
  loss_block: text().optional().describe('Which table of the loss file to read, by its title or number.'),
  switch: name.optional(),
  // A position is a number, so 02 is 2.
  route: z.preprocess(asValue, name).optional().describe("The switch's position for this chain."),
  equipment: list(equipmentSchema, 32).optional().describe('The sensor, cables and pads of this path.'),
};

const benchKeys = {
  instruments: z.record(name, instrumentSchema),
  settle_ms: number(0, 600_000).default(100).describe('The wait after RF on.'),
  retries: integer(0, 100).default(2).describe('Further attempts for each point.'),
  max_shortfall_db: number(0.1, 60).default(6).describe('Further than this under the expected power is no signal.'),
  read_twice: flag.optional().describe('Has no effect, since every chain is read until its readings agree.'),
  uncertainty_db: number(0, 20).optional().describe('A pass within this is flagged as marginal.'),
  hooks: hooksSchema.optional().describe('Programs to run with RF off, each with its arguments and no shell.'),
  simulated: flag.optional().describe('Marks every result from this bench as simulated.'),
};

export const benchFileSchema = mapping({ ...benchKeys, chains: z.record(name, mapping(chainKeys)) });

const lossPoints = z.array(z.tuple([z.number(), z.number()], { error: 'must be a pair, [MHz, dB]' }));

/** A bench as it is recorded. It includes the data of the loss files, so that a replay needs no other file. */
export const benchSchema = mapping({
  ...benchKeys,
  /** The absolute path of the file that it was read from. Hooks run in its folder. */
  file: z.string().optional(),
  chains: z.record(
    name,
    mapping({
      ...chainKeys,
      loss_points: lossPoints.optional(),
      /** When and with what `calibrate` measured the loss file. */
      loss_measured: mapping({ date: text(), instruments: z.array(text()) }).optional(),
    }),
  ),
});

export type Bench = z.output<typeof benchSchema>;
export type InstrumentConfig = z.output<typeof instrumentSchema>;
export type Equipment = z.output<typeof equipmentSchema>;
export type ChainConfig = Bench['chains'][string];

/** The whole loss of a chain's path. It is undefined where the loss file does not reach this frequency. */
export function pathLossDb(
  chain: { loss_db?: number; loss_points?: LossPoint[] },
  freqMhz: number,
): number | undefined {
  const fromFileDb = chain.loss_points ? interpolateLossDb(chain.loss_points, freqMhz) : 0;
  return fromFileDb === undefined ? undefined : fromFileDb + (chain.loss_db ?? 0);
}
