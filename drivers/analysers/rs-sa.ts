import { MpeError } from '../../src/common/errors.js';
import { parseBoolean, quoteString } from '../scpi/replies.js';
import type { ScpiSession } from '../scpi/session.js';
import { ANY_BIT, type StatusRegister } from '../scpi/status.js';
import { defineAnalyser } from './analyser-meter.js';
import { OVERLOADED, RESET_TIMEOUT_MS, UNALIGNED, UNCALIBRATED } from './scpi-analyser.js';

/**
 * The overload bits of the mixer, the IF and the input protection. Bit 1 is an underload, which is normal with RF off.
 */
const OVERLOADS: StatusRegister['faults'] = [[0b1101, ...OVERLOADED]];

/**
 * CORR:TRAN acts on the selected transducer, and is refused if there is none. Only later firmware lists the active
 * ones.
 */
async function turnOffTransducers(session: ScpiSession): Promise<void> {
  const [active = ''] = (await session.tryCommand('CORR:TRAN:ACT?')) ?? [];
  for (const name of active.split(',').map((each) => each.replace(/['"]/g, '').trim())) {
    if (name !== '') await session.set(`CORR:TRAN:SEL ${quoteString(name)}`);
    await session.tryCommand('CORR:TRAN OFF');
    const [state] = (await session.tryCommand('CORR:TRAN?')) ?? [];
    if (state !== undefined && parseBoolean(state))
      throw new MpeError('INSTRUMENT_ERROR', 'a transducer stays on; turn it off in the Setup menu');
  }
}

export default defineAnalyser({
  models: /^(FSVA?|FSW|FPL)-?\d/,
  expected: 'an R&S FSV, FSVA, FSW or FPL analyser',
  maxRbwMhz: 10,
  attenuator: 'INP:ATT',
  maxAttenuationDb: (model) => (model.startsWith('FPL') ? 40 : 50),
  maxReferenceDbm: (model, attenuationDb) => Math.min(30, attenuationDb - (model.startsWith('FPL') ? 13 : 10)),
  sweepTypeQueries: ['SWE:TYPE:USED?', 'SWE:TYPE?'],
  status: [
    // The first latches an overload that has passed; the second shows one that began before the sweep.
    { query: 'STAT:QUES:POW?', faults: OVERLOADS },
    { query: 'STAT:QUES:POW:COND?', faults: OVERLOADS },
    { query: 'STAT:QUES:TIME:COND?', faults: [[ANY_BIT, ...UNCALIBRATED]] },
    { query: 'STAT:QUES:COND?', faults: [[1 << 8, ...UNALIGNED]] },
  ],
  async setUp(session) {
    await session.reset(RESET_TIMEOUT_MS);
    await turnOffTransducers(session);
    for (const step of ['DISP:WIND:TRAC1:MODE WRIT', 'DET RMS']) await session.set(step);
    for (const step of ['SWE:COUN 1', 'INP:IMP 50']) await session.tryCommand(step);
  },
});
