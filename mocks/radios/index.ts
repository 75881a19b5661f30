import type { InstrumentConfig } from '../../src/bench/bench-schema.js';
import type { SimInstrument } from '../instrument.js';
import type { SimTransmitter } from '../rf.js';
import { SimBleDtm } from './ble-dtm.js';
import { SimBleHci } from './ble-hci.js';
import { SimEspCertTest } from './esp-cert-test.js';
import { SimMt76 } from './mt76.js';
import { SimMyftm } from './myftm.js';
import { SimNrfRadioTest } from './nrf-radio-test.js';
import { SimNrf70 } from './nrf70.js';
import { SimNxpRfTest } from './nxp-rf-test.js';
import { SimRailtest } from './railtest.js';
import { SimRtwpriv } from './rtwpriv.js';
import { SimScpiRadio } from './scpi-radio.js';
import { SimWl } from './wl.js';

export interface SimRadio {
  instrument: SimInstrument;
  /** Its entry in a bench file, less the address. */
  entry: InstrumentConfig;
}

/** `quirks` are those of the simulator's own class. */
export type SimRadioMaker = (transmitter: SimTransmitter, quirks?: object) => SimRadio;

function maker<Quirks>(
  Sim: new (transmitter: SimTransmitter, quirks: Quirks) => SimInstrument,
  entry: InstrumentConfig,
): SimRadioMaker {
  return (transmitter, quirks = {}) => ({
    instrument: new Sim(transmitter, quirks as Quirks),
    entry: structuredClone(entry),
  });
}

/** The simulator of each radio that has a link, by the name of its driver. */
export const SIM_RADIOS: Record<string, SimRadioMaker> = {
  'scpi-dut': maker(SimScpiRadio, { driver: 'scpi-dut' }),
  nrf70: maker(SimNrf70, { driver: 'nrf70' }),
  'esp-cert-test': maker(SimEspCertTest, { driver: 'esp-cert-test' }),
  mt76: maker(SimMt76, { driver: 'mt76' }),
  'ble-dtm': maker(SimBleDtm, { driver: 'ble-dtm' }),
  'ble-hci': maker(SimBleHci, { driver: 'ble-hci' }),
  'nrf-radio-test': maker(SimNrfRadioTest, { driver: 'nrf-radio-test' }),
  myftm: maker(SimMyftm, { driver: 'myftm' }),
  rtwpriv: maker(SimRtwpriv, { driver: 'rtwpriv' }),
  'nxp-rf-test': maker(SimNxpRfTest, { driver: 'nxp-rf-test' }),
  wl: maker(SimWl, { driver: 'console', description: 'wl' }),
  railtest: maker(SimRailtest, {
    driver: 'console',
    description: 'railtest',
    settings: { channel_0_mhz: 2350, channel_spacing_mhz: 5 },
  }),
};
