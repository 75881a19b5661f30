import * as z from 'zod';
import { BOUNDS } from '../common/bounds.js';
import { FCC_GUIDANCES } from '../exposure/authorities/authority.js';
import { BAND_NAMES } from '../exposure/bands.js';
import { CELLULAR_UPLINKS, type CellularBandName, STATION_CLASSES } from '../exposure/cellular.js';
import { BODY_PARTS } from '../exposure/density.js';
import { GAIN_MODELS } from '../exposure/gain.js';
import { RULES_NAMES } from '../exposure/limits.js';
import { DEVICE_CLASSES } from '../exposure/market-limits.js';
import { MARKETS } from '../exposure/markets.js';
import { choice, flag, integer, list, mapping, name, number, positive, settings, text } from '../yaml/fields.js';
import { tableSchema } from './table-schema.js';

const powerDbm = number(-100, 100);
const radiatedDbm = number(-150, 150);
const distanceCm = number(0, 1e7);
const gainDbi = number(-60, 80);
const freqMhz = positive(1_000_000);
const widthMhz = positive(100_000);
const powerByChannel = z.union([powerDbm, z.record(z.string(), powerDbm)], {
  error: 'must be a number, or a map from channel or MHz to a number, such as { 1: 14, 6: 18 }',
});
const powerByChain = z.union([powerDbm, list(powerDbm, BOUNDS.chains)]);
const powerByChainAndChannel = z.union([powerByChain, z.record(z.string(), powerByChain)], {
  error:
    'must be a number, a list with one for each chain, or a map from channel or MHz to either, such as { 1: 14, 6: [18, 17] }',
});
const gainByChain = z.union([gainDbi, list(gainDbi, BOUNDS.chains)], {
  error: 'must be a number, or a list with one for each chain',
});

/** A list that may be written as its only entry. */
function oneOrList<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (Array.isArray(value) || value === undefined ? value : [value]), list(item));
}

/** A list for which a single value is a common mistake, and gets a message of its own. */
function listOnly<T>(schema: z.ZodType<T>, message: string): z.ZodType<T> {
  return z.preprocess((value, context) => {
    if (typeof value === 'string' || typeof value === 'number') context.addIssue({ code: 'custom', message });
    return value;
  }, schema);
}

/** These keys are set on a transmitter, and a mode may override each. */
const overridable = {
  chains: listOnly(list(name, BOUNDS.chains), 'must be a list of names, not a count: [A, B] for two chains')
    .optional()
    .describe("Chain names, in the radio's order."),
  gain_dbi: gainByChain
    .optional()
    .describe("One gain for each chain. A single number is the directional gain, or with gain_model each antenna's."),
  gain_model: choice(GAIN_MODELS).optional().describe('How per-chain gains combine (correlated).'),
  tuneup_db: number(0, 30).optional().describe('Tolerance added to the measured total (0).'),
  tuneup_max_dbm: powerDbm.optional().describe('The declared maximum of the total power; a total above it fails.'),
  tolerance_db: z
    .union([number(0, 30), z.tuple([number(-30, 0), number(0, 30)])], {
      error: 'must be a number from 0 to 30 for both sides, or the lower and the upper side, such as [-2, 1.5]',
    })
    .optional()
    .describe("The production window around each chain's target. Exposure is judged at its upper end."),
  duty_pct: positive(100).optional().describe('The highest duty that the design itself allows (100).'),
  crest_db: number(0, 30).optional().describe('Peak over average, for an automatic limit that is on peak power.'),
  limit_dbm: z
    .union([powerDbm, choice(['auto', 'none'])], { error: 'must be a number, auto or none' })
    .optional()
    .describe('The conducted limit on the total (auto with a device_class or a cellular band, otherwise none).'),
};

const mode = mapping({
  name,
  channels: z
    .union([list(integer(0, 1000)), choice(['all', 'low-mid-high'])], {
      error: 'must be a list of channel numbers, all or low-mid-high',
    })
    .optional()
    .describe("Channel centres at the mode's width."),
  freq_mhz: list(freqMhz).optional().describe('Frequencies, in place of channels.'),
  set_dbm: powerByChannel.optional().describe('The power that each chain is set to.'),
  expected_dbm: powerByChainAndChannel
    .optional()
    .describe('The power that each chain should send, where that is not set_dbm.'),
  bandwidth_mhz: widthMhz.optional().describe('The nominal width (from the name, else 20 for Wi-Fi).'),
  bandwidth_26db_mhz: widthMhz.optional().describe('The measured 26 dB width, for automatic limits.'),
  bandwidth_99_mhz: widthMhz.optional().describe('The measured 99 % width, for automatic limits.'),
  test_duty_pct: positive(100).optional().describe('The duty while measuring; readings are corrected to 100 %.'),
  settings: settings.optional().describe("Passed to the radio's driver."),
  ru_tones: integer(26, 3984)
    .optional()
    .describe('The size of the OFDMA resource unit that is sent (from a name such as HE20 RU26).'),
  markets: oneOrList(choice(MARKETS)).optional().describe('The mode exists only in these markets (all).'),
  antennas: oneOrList(name).optional().describe('The mode exists only with these antenna sets (all).'),
  ...overridable,
  tuneup_max_dbm: powerByChannel.optional().describe('The declared maximum of the total power, also by channel.'),
});

const declared = mapping({
  name: name.optional().describe('Shown as the mode (declared).'),
  freq_mhz: freqMhz,
  power_dbm: powerDbm.optional().describe('The total of all chains.'),
  power_mw: positive(1e10).optional().describe('The total of all chains.'),
  eirp_dbm: radiatedDbm.optional().describe('Radiated; no gain is added.'),
  erp_dbm: radiatedDbm.optional().describe('Radiated; no gain is added.'),
  field_dbuv_m: number(-50, 250).optional().describe('A field strength, at at_m; no gain is added.'),
  at_m: positive(1000).optional().describe('The distance at which the field strength was measured.'),
  detector: choice(['peak', 'average']).optional().describe('An average field strength already includes its duty.'),
  chains_dbm: list(powerDbm, BOUNDS.chains).optional().describe('One power for each chain.'),
  bandwidth_mhz: widthMhz.optional(),
});

const rulesList = oneOrList(choice(RULES_NAMES));

const evaluated = mapping({
  rules: rulesList.describe('The rules that it was measured against.'),
  ratio: positive(1e6).describe('The measured value over its limit.'),
  basis: text().describe('The report that it comes from.'),
});

/** Also accepts the spellings "LTE B4" and "NR n77". */
const cellularBand = z.preprocess(
  (value) =>
    typeof value === 'string' ? value.replace(/^\s*(lte|nr)[\s_-]*(?:band|b|n)?[\s_-]*(\d+)\s*$/i, '$1-$2') : value,
  choice([...CELLULAR_UPLINKS.keys()] as [CellularBandName]),
);

const radioModule = mapping({
  name: name.describe("In simultaneous, it means any one of the module's transmitters."),
  fcc_id: name.optional(),
  ic: name.optional(),
  source: text().optional().describe('The report that its figures come from.'),
  max_gain_dbi: gainDbi.optional().describe('The highest antenna gain that its grant allows.'),
});

const antennaSet = mapping({
  name,
  gain_dbi: z.record(name, gainByChain).describe("From a transmitter's name to its gain with this set."),
  type: name.optional(),
  maker: name.optional(),
  part: name.optional(),
  connector: name.optional(),
});

const transmitter = mapping({
  name,
  band: z
    .union([choice(BAND_NAMES), cellularBand, mapping({ from_mhz: freqMhz, to_mhz: freqMhz })], {
      error: `must be one of ${BAND_NAMES.join(', ')}, a 3GPP band with an uplink such as lte-4 or nr-77, or { from_mhz, to_mhz }`,
    })
    .optional()
    .describe('Needed for channel numbers and table rows.'),
  ...overridable,
  loss_db: number(0, 100).optional().describe('Loss from the port to the antenna, inside the product (0).'),
  duty_basis: text().optional().describe('Why the design cannot exceed duty_pct.'),
  duty_period_s: positive(1e8)
    .optional()
    .describe('The period over which duty_pct applies (much shorter than 6 minutes).'),
  distance_cm: distanceCm.optional().describe("This transmitter's own separation (the profile's)."),
  eirp_limit_dbm: radiatedDbm.optional().describe('A cap on the highest power plus gain, minus loss_db.'),
  erp_limit_dbm: radiatedDbm.optional().describe('The same, as ERP.'),
  unii: flag.optional().describe('Whether it is a U-NII device (from its band, class or frequencies).'),
  evaluated: list(evaluated, 100).optional().describe('Shares of the limits found by SAR or field measurement.'),
  device_class: choice([...DEVICE_CLASSES, ...STATION_CLASSES])
    .optional()
    .describe('The class of equipment, which selects the automatic power limits.'),
  tpc: flag.optional().describe('Whether it has transmit power control (false in the EU; elsewhere a note).'),
  radar_detection: flag.optional().describe('Whether a client detects radar itself, for the EU (false).'),
  module: radioModule.optional().describe('The bought-in module that this transmitter is part of.'),
  modes: list(mode).optional().describe('What is measured.'),
  declared: list(declared).optional().describe('Powers that are known, not measured.'),
});

const groupMember = z.union([name, list(name)], { error: 'must be a transmitter name, or a list of alternatives' });

export const profileSchema = mapping({
  device: mapping({
    name,
    model: name.optional(),
    applicant: name.optional(),
    address: text().optional().describe("The applicant's address."),
    fcc_id: name.optional(),
    ic: name.optional(),
    pmn: name.optional().describe('For Canada: the product marketing name.'),
    hvin: name.optional().describe('For Canada: the hardware version identification number.'),
    fvin: name.optional().describe('For Canada: the firmware version identification number.'),
    hmn: name.optional().describe('For Canada: the host marketing name.'),
  }),
  rules: rulesList.describe('The sets of limits to judge by.'),
  markets: oneOrList(choice(MARKETS)).optional().describe('Whose power limits apply (the markets of the rules).'),
  antennas: list(antennaSet, 100).optional().describe('Alternative antenna sets. The worst decides.'),
  distance_cm: distanceCm.default(20).describe('The separation between antenna and body (20, or 0.5 with body).'),
  body: choice(BODY_PARTS).optional().describe('Where a portable device is worn (trunk).'),
  fcc_guidance: choice(FCC_GUIDANCES)
    .optional()
    .describe('d04 for the exemptions of 2021 (the default), or d01-v06 for the older SAR test exclusion.'),
  reflection: number(1, 100).default(1).describe('A factor on density, such as 2.56 for ground reflection.'),
  arithmetic: mapping({ power_decimals: integer(0, 10).optional(), pi: number(3, 3.2).optional() })
    .optional()
    .describe("Reproduces a filed worksheet's rounding; never turns a failure into a pass."),
  simultaneous: z
    .array(
      listOnly(
        list(groupMember),
        'must be a group, which is a list of names; even a single group has two pairs of brackets: [[Wi-Fi, BLE]]',
      ),
    )
    .optional()
    .describe('Groups of transmitters that can send at once. A transmitter in no group may send with all of them.'),
  table: tableSchema.optional().describe('How to read the power table.'),
  transmitters: list(transmitter, 1000),
});

export type Profile = z.output<typeof profileSchema>;
export type Transmitter = Profile['transmitters'][number];
export type Mode = NonNullable<Transmitter['modes']>[number];
export type AntennaSet = NonNullable<Profile['antennas']>[number];
export type Declared = NonNullable<Transmitter['declared']>[number];
