import { startEvent } from '../../src/events/start.js';
import { planPoints } from '../../src/profile/plan.js';
import { Recorder } from '../../src/recording/recorder.js';
import { profileOf } from '../support/files.js';

let minutes = 0;

/** Records a sweep of one point, set to 14 dBm, as a real bench would. Each is a minute later than the one before. */
export async function record(path: string, chainsDbm: number[], run = {}) {
  const { unit, tags, board, firmware = '1.0', simulated = false, device = 'Router', keys = {} } = run;
  const modes = [{ name: 'HT20', channels: [1], set_dbm: 14 }];
  const profile = profileOf({
    device: { name: device },
    transmitters: [{ name: 'T', band: 'wifi-2.4', chains: ['A', 'B'], gain_dbi: 0, tolerance_db: 2, modes, ...keys }],
  });
  const [{ ref: point }] = planPoints(profile);
  const time = new Date(Date.UTC(2030, 0, 1, 0, minutes++)).toISOString();
  const identity = { text: 'radio', serial: board, firmware };
  const recorder = Recorder.create(path);
  for (const event of [
    startEvent('sweep', profile, { time, unit, tags, simulated, bench: { instruments: {}, chains: {} } }),
    { type: 'instrument', at_ms: 0, name: 'radio', role: 'radio', driver: 'scpi-dut', identity },
    ...chainsDbm.map((power_dbm, index) => ({ type: 'reading', at_ms: 0, point, chain: 'AB'[index], power_dbm })),
    { type: 'end', at_ms: 0, outcome: 'finished' },
  ])
    recorder.write(event);
  await recorder.close();
  return path;
}
