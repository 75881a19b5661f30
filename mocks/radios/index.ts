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
  /** Its entry in a bench file, without the address. */
  entry: InstrumentConfig;
}

/** Each simulator's class declares the `quirks` that it takes. */
export type SimRadioMaker = (transmitter: SimTransmitter, quirks?: object) => SimRadio;

function factory<Quirks>(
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
  'scpi-dut': factory(SimScpiRadio, { driver: 'scpi-dut' }),
  nrf70: factory(SimNrf70, { driver: 'nrf70' }),
  'esp-cert-test': factory(SimEspCertTest, { driver: 'esp-cert-test' }),
  mt76: factory(SimMt76, { driver: 'mt76' }),
  'ble-dtm': factory(SimBleDtm, { driver: 'ble-dtm' }),
  'ble-hci': factory(SimBleHci, { driver: 'ble-hci' }),
  'nrf-radio-test': factory(SimNrfRadioTest, { driver: 'nrf-radio-test' }),
  myftm: factory(SimMyftm, { driver: 'myftm' }),
  rtwpriv: factory(SimRtwpriv, { driver: 'rtwpriv' }),
  'nxp-rf-test': factory(SimNxpRfTest, { driver: 'nxp-rf-test' }),
  wl: factory(SimWl, { driver: 'console', description: 'wl' }),
  railtest: factory(SimRailtest, {
    driver: 'console',
    description: 'railtest',
    settings: { channel_0_mhz: 2350, channel_spacing_mhz: 5 },
  }),
};
