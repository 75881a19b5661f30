import { expect, it } from 'vitest';
import { radioOf } from '../drivers/links-rig.js';
import { CASES, LOSS_DB, meterOn } from '../drivers/meters-rig.js';
import { SimScpiSwitch } from '../drivers/simulators/scpi-switch.js';
import { serve } from '../support/bench.js';
import { cli } from '../support/cli.js';
import { REFERENCE_PROFILE } from '../support/files.js';
import { truePower } from '../sweep/truth.js';

it.each(['E4418B, echoing, on RS-232', 'RPR3006W, bursts'])(
  'sweeps with the %s and a switch on real serial ports',
  async (name) => {
    const { transmitter, radio } = radioOf(2);
    const relays = new SimScpiSwitch({ ports: { 101: transmitter.port(0), 102: transmitter.port(1) } });
    const plugged = Object.entries({
      radio,
      meter: meterOn(relays.relays.common, CASES[name]),
      switch: { sim: relays, entry: { driver: 'scpi-switch' } },
    });
    const [A, B] = [101, 102].map((route) => ({ meter: 'meter', loss_db: LOSS_DB, switch: 'switch', route }));
    const entries = plugged.map(([address, { entry }]) => [address, { ...entry, address, timeout_ms: 30_000 }]);
    const bench = { instruments: Object.fromEntries(entries), chains: { A, B }, settle_ms: 0 };
    const path = await serve(
      { bench, instruments: new Map(plugged.map(([address, { sim }]) => [address, sim])) },
      'pty',
    );

    const { code, stderr, json } = await cli(['run', REFERENCE_PROFILE, '--bench', path, '--json']);
    expect(code, stderr).toBe(0);
    expect(json()).toMatchObject({ simulated: true, points: { length: 9 } });
    for (const point of json().points)
      for (const chain of ['A', 'B']) expect(point.chains_dbm[chain]).toBeCloseTo(truePower({ ref: point }, chain), 1);
    expect({ on: transmitter.on, hotMoves: relays.relays.hotMoves }).toEqual({ on: false, hotMoves: 0 });
  },
);
