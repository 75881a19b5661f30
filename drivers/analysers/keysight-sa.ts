import { type QueuedError, toHz } from '../scpi/replies.js';
import type { ScpiSession } from '../scpi/session.js';
import { ANY_BIT } from '../scpi/status.js';
import { defineAnalyser } from './analyser-meter.js';
import { OVERLOADED, RESET_TIMEOUT_MS, UNALIGNED, UNCALIBRATED } from './scpi-analyser.js';

const UNDER_RANGE = 1 << 6;
/** A signal at the input postpones the RF part of a self-alignment. The previous alignment stays valid. */
const ALIGNMENT_SKIPPED = 1 << 11;
const CXA_OR_EXA = /^N90[01]0/;

/**
 * The command is unknown, conflicts with a setting or lacks hardware. Any other error means that the centring failed.
 */
function meansNoPreselector({ code }: QueuedError): boolean {
  return [-113, -221, -241].includes(code);
}

async function centrePreselector(session: ScpiSession, freqMhz: number): Promise<boolean> {
  // It centres at the marker. Without one it would take the highest point, which in OFDM may be at the channel's edge.
  for (const step of ['CALC:MARK1:MODE POS', `CALC:MARK1:X ${toHz(freqMhz)}`]) await session.tryCommand(step);
  if (!(await session.tryCommand('POW:PCEN', meansNoPreselector))) return false;
  await session.execute(['*OPC?'], RESET_TIMEOUT_MS);
  return true;
}

export default defineAnalyser({
  models: /^N90[0-4]\d[AB]/,
  expected: 'a Keysight X-Series analyser, N9000 to N9042',
  maxRbwMhz: 8,
  attenuator: 'POW:ATT',
  maxAttenuationDb: () => 50,
  maxReferenceDbm: (model, attenuationDb) => Math.min(CXA_OR_EXA.test(model) ? 23 : 30, attenuationDb - 10),
  sweepTypeQueries: ['SWE:TYPE?'],
  preselector: { fromMhz: 3600, centre: centrePreselector },
  status: [
    {
      query: 'STAT:QUES:INT:COND?',
      faults: [
        [0b110000, ...OVERLOADED],
        [1 << 3, ...UNCALIBRATED],
        [~UNDER_RANGE, 'INSTRUMENT_ERROR', 'it reports that the trace is questionable; see the message on its screen'],
      ],
    },
    { query: 'STAT:QUES:INT:UNC:COND?', faults: [[ANY_BIT, ...UNCALIBRATED]] },
    // Until this event is read, it keeps bit 3 of the first register set.
    { query: 'STAT:QUES:INT:UNC?', faults: [[ANY_BIT, ...UNCALIBRATED]] },
    { query: 'STAT:QUES:CAL:COND?', faults: [[~ALIGNMENT_SKIPPED, ...UNALIGNED]] },
  ],
  async setUp(session) {
    await session.clearErrors();
    await session.set('INST:SEL SA', RESET_TIMEOUT_MS);
    await session.reset(RESET_TIMEOUT_MS);
    await session.set('CONF:SAN', RESET_TIMEOUT_MS);
    // The gain, the corrections and the impedance outlast a reset.
    const steps = ['TRAC1:TYPE WRIT', 'DET:TRAC1 AVER', 'AVER:TYPE RMS', 'CORR:SA:GAIN 0', 'CORR:CSET:ALL OFF'];
    for (const step of steps) await session.set(step);
    // Noise Floor Extension, which is on where it is fitted, subtracts an estimate of the noise.
    for (const step of ['CORR:IMP 50', 'CORR:NOIS:FLO OFF']) await session.tryCommand(step);
  },
});
