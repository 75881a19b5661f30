import { describe, expect, it, vi } from 'vitest';
import type { Fault } from '../../mocks/faults.js';
import { ScpiError } from '../../mocks/scpi-instrument.js';
import { MpeError } from '../../src/common/errors.js';
import { builtInDrivers } from '../support/built-in.js';
import { expectTrueReadings, truePower } from '../sweep/truth.js';
import {
  expectWholeAtAnyMoment,
  FOREVER,
  hardware,
  paced,
  plug,
  profileWith,
  radioOf,
  sweepPlugs,
  withDrivers,
} from './links-rig.js';
import { CASES, garbling, LOSS_DB, meterOn } from './meters-rig.js';
import { SimMiniCircuitsSwitch } from './simulators/mini-circuits-switch.js';
import { SimScpiSwitch } from './simulators/scpi-switch.js';

const scpi = (multiplexer: boolean) => (a, b) =>
  new SimScpiSwitch({ ports: { 101: a, 102: b, 103: () => [] }, multiplexer });
const box =
  (model: string, first: string, second: string, more = {}) =>
  (a, b) =>
    new SimMiniCircuitsSwitch({ model, ports: { [first]: a, [second]: b }, ...more });
const MINI = 'mini-circuits-switch';

const KINDS = [
  { label: 'separate relays', driver: 'scpi-switch', routes: ['101', '(@102)'], absent: '104', simulate: scpi(false) },
  {
    label: 'a multiplexer on GPIB',
    driver: 'scpi-switch',
    over: 'gpib',
    routes: ['101', '102'],
    absent: '201',
    simulate: scpi(true),
  },
  {
    label: 'RC-2SPDT',
    driver: MINI,
    routes: ['B1', 'A2,B:2'],
    absent: 'C1',
    simulate: box('RC-2SPDT-A18', 'B:1', 'B:2'),
  },
  { label: 'RC-1SP6T', driver: MINI, routes: ['1', '6'], absent: '7', simulate: box('RC-1SP6T-A12', 'A:1', 'A:6') },
  {
    label: 'RC-2SP4T, firmware B3',
    driver: MINI,
    routes: ['b2', 'b4'],
    absent: 'B5',
    simulate: box('RC-2SP4T-A18', 'B:2', 'B:4', { firmware: 'B3' }),
  },
  {
    label: 'ZTM rack',
    driver: MINI,
    routes: ['SP4T:2:1', 'SP4T:2:3'],
    absent: 'A1',
    simulate: box('ZTM-999', '2:1', '2:3'),
  },
  {
    label: 'ZTM rack of two-way switches',
    driver: MINI,
    routes: ['SPDT:3A:1', 'SPDT:3B:2,SPDT:3A:2'],
    absent: 'SPDT:3A:3',
    simulate: box('ZTM-999', '3A:1', '3A:2'),
  },
];

/** Two chains through the switch to one sensor. */
function switchRig({ driver, over, routes, simulate }, keys = {}) {
  const { transmitter, radio } = radioOf(2);
  const sim = simulate(transmitter.port(0), transmitter.port(1));
  const meter = meterOn(sim.relays.common, CASES[over === 'gpib' ? 'E4418B on GPIB' : 'NRP18SN']);
  const [A, B] = routes.map((route) => ({ meter: 'meter', input: 1, loss_db: LOSS_DB, switch: 'switch', route }));
  return {
    ...plug({ meter, radio, switch: { sim, over, entry: { driver, timeout_ms: 500, ...keys } } }, { A, B }),
    transmitter,
    sim,
  };
}

const SIMULATED = KINDS.map((kind) => ({
  ...kind,
  label: `${kind.driver}: ${kind.label}`,
  use: (work) => withDrivers(switchRig(kind), (drivers) => work(drivers.switch)),
}));

it('covers every switch driver', async () => {
  expect(new Set(SIMULATED.map(({ driver }) => driver))).toEqual(await builtInDrivers('switch'));
});

describe.each([...SIMULATED, ...(await hardware('switch'))])('with RF off, $label', ({ use, routes }) => {
  it('returns its identity, and the same one when opened again', () =>
    use(async (driver) => {
      const identity = await driver.open();
      expect(identity.text).toContain(identity.model);
      expect(await driver.open()).toEqual(identity);
    }));

  it('takes each route, and knows that it has left the one before', () =>
    use(async (driver) => {
      await driver.open();
      for (const [index, route] of routes.entries()) {
        driver.check(route);
        await driver.select(route);
        await expect(driver.confirm(route)).resolves.toBeUndefined();
        if (index > 0)
          await expect(driver.confirm(routes[index - 1])).rejects.toMatchObject({ code: 'SWITCH_POSITION' });
      }
    }));

  it.each(['left', '1);*RST', '1\nSETA=1', '1,'])('refuses the route %j unsent', (route) =>
    use(async (driver) => expect(() => driver.check(route)).toThrow(expect.objectContaining({ code: 'PLAN_REFUSED' }))),
  );
});

describe.each(SIMULATED)('with faults, $label', (kind) => {
  const [first, second] = kind.routes;

  /** Says which chain reaches the sensor after each route, of which each is tried up to three times. */
  function chainsReached(faults: Fault[], rig = switchRig(kind)) {
    rig.sim.with(...faults);
    return withDrivers(rig, async ({ switch: driver }) => {
      const reached = [];
      for (const route of [first, second]) {
        const attempt = () => driver.open().then(() => driver.select(route));
        await attempt().catch(attempt).catch(attempt);
        rig.transmitter.key({ freqMhz: 2412, mode: 'CW', chainMask: 3, setDbm: 16, duty: 1 });
        reached.push(rig.sim.relays.common().map(({ dbm }) => dbm));
        rig.transmitter.unkey();
      }
      return reached;
    });
  }
  const BOTH = ['A', 'B'].map((chain) => [expect.closeTo(truePower({ ref: { freq_mhz: 2412 } }, chain), 0)]);

  it('works through split and padded replies, and what the last user left', async () => {
    const always = ['pieces', 'padded'].map((each) => ({ kind: each, times: FOREVER }));
    expect(await chainsReached([...always, { kind: 'leftovers' }, { kind: 'stale-errors' }])).toEqual(BOTH);
  });

  it('recovers from a fault at any moment', () =>
    expectWholeAtAnyMoment(async (fault) => {
      const rig = switchRig(kind);
      expect(await chainsReached([fault], rig)).toEqual(BOTH);
      return rig.sim.faults.timesTriggered > 0;
    }, 3));

  it('notices that it is stuck, even when a doubled "1" looks like the position', async () => {
    const rig = switchRig(kind);
    paced(rig.sim);
    const faults = [
      { kind: 'stuck-switch', at: 2, times: FOREVER },
      { kind: 'doubled', at: 9, times: FOREVER },
    ];
    await expect(chainsReached(faults, rig)).rejects.toBeInstanceOf(MpeError);
  });

  it('refuses a route that this model lacks', async () => {
    const opening = withDrivers(switchRig({ ...kind, routes: [first, kind.absent] }), async ({ switch: driver }) => {
      driver.check(kind.absent);
      await driver.open();
    });
    await expect(opening).rejects.toMatchObject({ code: 'PLAN_REFUSED' });
  });
});

const ONE_OF_EACH_DRIVER = [...new Map(SIMULATED.toReversed().map((kind) => [kind.driver, kind])).values()];

describe.each(ONE_OF_EACH_DRIVER)('in a sweep, $label', (kind) => {
  const profile = profileWith(['A', 'B'], { freq_mhz: [2412, 5180] });

  /** Whatever else happens, no reading is wrong, no contact moves under RF, and RF ends off. */
  async function sweepWith(faults: Fault[], rig = switchRig(kind), swept = profile) {
    rig.sim.with(...faults);
    const run = await sweepPlugs(swept, rig);
    expectTrueReadings(run.readings);
    expect({ on: rig.transmitter.on, hotMoves: rig.sim.relays.hotMoves }).toEqual({ on: false, hotMoves: 0 });
    return { ...run, struck: rig.sim.faults.timesTriggered > 0, keyings: rig.transmitter.keyings };
  }

  it('lets one sensor read both chains', async () => {
    const { result, faults, events } = await sweepWith([]);
    expect(faults).toEqual([]);
    expect(result).toMatchObject({ verdict: 'pass', points: { length: 2 } });
    expect(events).toContainEqual(expect.objectContaining({ name: 'switch', simulated: true }));
  });

  it.each(['lost', 'unplug'] as const)('ends incomplete when %s lasts', async (fault) => {
    const { result } = await sweepWith([{ kind: fault, at: 12, times: FOREVER }]);
    expect(result.verdict).toBe('incomplete');
    expect(result.missing[0].instrument).toBe('switch');
  });

  it('tries a stuck switch again', async () => {
    const codes = [];
    for (const at of [2, 4, 6, 7, 8]) {
      const { result, faults } = await sweepWith([{ kind: 'stuck-switch', at }]);
      expect(result.verdict).toBe('pass');
      codes.push(...faults.map(({ code }) => code));
    }
    expect(new Set(codes)).toEqual(new Set(['SWITCH_POSITION']));
  });

  it('drops a reading during which the switch was moved', async () => {
    const rig = switchRig(kind);
    const key = rig.transmitter.key.bind(rig.transmitter);
    vi.spyOn(rig.transmitter, 'key').mockImplementationOnce((...args) => {
      const [other] = Object.keys(rig.sim.relays.ports).slice(1);
      rig.sim.relays.move([other], (contact) => contact[0] === other[0]);
      rig.sim.relays.restingAtMs = 0;
      key(...args);
    });
    const { result, faults } = await sweepWith([], rig);
    expect(faults).toMatchObject([{ code: 'SWITCH_POSITION', message: expect.stringContaining('has left route') }]);
    expect(result.verdict).toBe('pass');
  });
});

it('takes no reading when the box hangs up at a command, without its 1 and without moving', async () => {
  const rig = switchRig({ driver: MINI, routes: ['1', '2'], simulate: box('RC-1SP4T-A18', 'A:1', 'A:2') });
  const connect = rig.sim.connect.bind(rig.sim);
  rig.sim.connect = (peer) => {
    const connection = connect(peer);
    return {
      ...connection,
      receive: (data) => (data === 'SP4TA:STATE:2\r\n' ? peer.hangUp() : connection.receive(data)),
    };
  };
  const { result, readings } = await sweepPlugs(profileWith(['A', 'B'], { freq_mhz: [2412] }), rig);
  expect(readings.map(({ chain }) => chain)).toEqual(['A']);
  expect(result.missing).toMatchObject([{ instrument: 'switch', code: 'LINK_LOST' }]);
  expect(rig.transmitter.keyings).toBe(1);
});

it('reads a range of channels, and never resets the mainframe', async () => {
  const rig = switchRig({ ...KINDS[0], routes: ['101:102', '103'] });
  rig.sim.transcript = [];
  await withDrivers(rig, async (drivers) => {
    await drivers.switch.open();
    await drivers.switch.select('101:102');
  });
  expect(['101', '102', '103'].map((channel) => rig.sim.relays.isClosed(channel))).toEqual([true, true, false]);
  expect(rig.sim.transcript.join()).not.toContain('*RST');
});

describe('routes of several relays', () => {
  const mainframe = (routes, multiplexed = []) => {
    const ports = Object.fromEntries(['1101', '1102', '2001', '2002'].map((channel) => [channel, () => []]));
    const sim = new SimScpiSwitch({ ports, multiplexed });
    const chains = Object.fromEntries(
      routes.map((route, at) => [`C${at}`, { meter: 'meter', switch: 'switch', route }]),
    );
    const plugs = plug({ switch: { sim, entry: { driver: 'scpi-switch' } } }, chains);
    const closed = () => Object.keys(ports).filter((channel) => sim.relays.isClosed(channel));
    const walk = (...taken) =>
      withDrivers(plugs, async (drivers) => {
        await drivers.switch.open();
        const seen = [];
        for (const route of taken) seen.push(await drivers.switch.select(route).then(closed));
        return seen;
      });
    return { sim, walk };
  };
  const MIXED = ['2001', '1101', '1102'];

  it('opens a relay ahead of a multiplexer that refuses ROUT:OPEN', async () => {
    const { walk } = mainframe(MIXED, ['1101', '1102']);
    expect(await walk(...MIXED, '2001')).toEqual([['2001'], ['1101'], ['1102'], ['1102', '2001']]);
  });

  it('sets two-way relays, all open too', async () => {
    const routes = ['-2001,-2002', '2001,-2002', '2001,2002'];
    expect(await mainframe(routes).walk(...routes.toReversed())).toEqual([['2001', '2002'], ['2001'], []]);
  });

  it('sends a garbled ROUT:OPEN again', async () => {
    const { sim, walk } = mainframe(['2001', '2002']);
    sim.relays.startAt(['2001']);
    garbling(sim, 'ROUT:OPEN');
    expect(await walk('2002')).toEqual([['2002']]);
  });

  it.each([
    ['says nothing', undefined, 'SWITCH_POSITION'],
    ['reports a failure', new ScpiError(-240, 'Hardware error'), 'INSTRUMENT_ERROR'],
    ['has no ROUT:OPEN', new ScpiError(-113, 'Undefined header'), 'SWITCH_POSITION'],
  ])('notices a relay that stays closed where the switch %s', async (_, error, code) => {
    const { sim, walk } = mainframe(['2001', '2002']);
    sim.on(':ROUTe:OPEN', () => error && sim.queue(error));
    await expect(walk('2001', '2002')).rejects.toMatchObject({ code });
  });

  it('refuses a closed multiplexer channel that a route needs open', async () => {
    const { walk } = mainframe(['1101', '2001,-1101'], ['1101']);
    await expect(walk('1101', '2001,-1101')).rejects.toThrow(/channel 1101 is closed/);
  });
});
