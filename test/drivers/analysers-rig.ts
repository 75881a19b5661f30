import { SimKeysightAnalyser } from '../../mocks/analysers/keysight-sa.js';
import { SimRsAnalyser } from '../../mocks/analysers/rs-sa.js';
import type { Signal } from '../../mocks/rf.js';
import { plug, withDrivers } from './links-rig.js';

export const MAKERS = { 'keysight-sa': SimKeysightAnalyser, 'rs-sa': SimRsAnalyser };
export const OFDM: Signal = { freqMhz: 5500, dbm: -4, duty: 1, widthMhz: 20 };

/** An analyser with one signal at its input, which a test may change. */
export function analyserRig(
  driver: string,
  signal?: Partial<Signal>,
  { options = {}, keys = {}, over = undefined } = {},
) {
  const rig = {
    signal: signal && { ...OFDM, ...signal },
    sim: new MAKERS[driver]({ port: () => (rig.signal ? [rig.signal] : []), ...options }),
    use: (work) =>
      withDrivers(plug({ meter: { sim: rig.sim, over, entry: { driver, ...keys } } }, {}), async ({ meter }) => {
        await meter.open();
        return work(meter);
      }),
    /** Expects what is sent, unless told otherwise. */
    tune: (meter, { freqMhz = OFDM.freqMhz, ...expected } = {}) =>
      meter.tune(1, freqMhz, {
        bandwidthMhz: (rig.signal ?? OFDM).widthMhz,
        levelDbm: OFDM.dbm,
        ...expected,
      }),
    analyse: (expected = {}) => rig.use((meter) => rig.tune(meter, expected).then(() => meter.analyse(1))),
  };
  return rig;
}
