import type { Bench } from '../../src/bench/bench-schema.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import type { ChainReading, RunEvent, StartEvent } from '../../src/events/events.js';
import { declaredEvents, startEvent } from '../../src/events/start.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { type PlannedPoint, type PointRef, planPoints } from '../../src/profile/plan.js';
import type { Profile } from '../../src/profile/profile-schema.js';
import { Recorder } from '../../src/recording/recorder.js';
import { profileOf, REFERENCE_PROFILE } from '../support/files.js';
import { declared as transmitter } from '../support/judge.js';

/** The 18 readings of the filed exhibit, by MHz. */
const FILED_DBM: Record<number, number[]> = {
  2412: [16.21, 16.72],
  2437: [16.13, 16.64],
  2462: [15.99, 16.15],
  5180: [16.11, 16.29],
  5200: [15.82, 16.88],
  5240: [17.45, 17.01],
  5745: [16.35, 17.25],
  5785: [16.19, 17.22],
  5825: [16.17, 16.58],
};

/** Worked out by hand from those readings: totals in dBm, then densities and sums. */
export const REFERENCE_FIGURES = ['19.48', '20.25', '19.83', '0.06266', '0.09404', '0.08552', '0.1567', '0.1482'];

export const BENCH: Bench = {
  instruments: {
    meter: { driver: 'keysight-epm', calibration_date: '2026-03-02', calibration_due: '2027-03-02' },
    radio: { driver: 'scpi-dut' },
  },
  chains: {
    A: { meter: 'meter', input: 1, loss_db: 10.4 },
    B: {
      meter: 'meter',
      input: 2,
      loss_file: 'cables/b.s2p',
      loss_points: [
        [2412, 10.5],
        [2462, 10.6],
        [5180, 11.2],
        [5825, 11.5],
      ],
    },
  },
  settle_ms: 100,
  retries: 2,
  max_shortfall_db: 6,
  uncertainty_db: 0.5,
};

export const INSTRUMENTS: RunEvent[] = [
  {
    type: 'instrument',
    at_ms: 0,
    name: 'meter',
    role: 'meter',
    driver: 'keysight-epm',
    identity: { text: '', model: 'N1914A', serial: 'MY50001234', firmware: 'A2.01.06' },
    sensors: { 1: 'E9300A', 2: 'E9300A' },
  },
  {
    type: 'instrument',
    at_ms: 0,
    name: 'radio',
    role: 'radio',
    driver: 'scpi-dut',
    identity: { text: '', model: 'AP-2200', serial: 'SN-0007', firmware: '1.4.2' },
  },
];

export const END: RunEvent = { type: 'end', at_ms: 0, outcome: 'finished' };

export function reference(changes: Partial<Profile> = {}, ofEachTransmitter: object = {}): Profile {
  const profile = loadProfile(REFERENCE_PROFILE);
  return {
    ...profile,
    ...changes,
    transmitters: profile.transmitters.map((each) => ({ ...each, ...ofEachTransmitter })),
  };
}

/** A 20 MHz signal in packets of 40 % duty. */
export function traceOf(point: PointRef, chain: string): RunEvent {
  const levels = (at) => Array.from({ length: 401 }, (_, index) => at(index) + Math.sin(index ** 2));
  return {
    type: 'trace',
    at_ms: 0,
    point,
    chain,
    meter: 'meter',
    spectrum: {
      from: point.freq_mhz - 20,
      to: point.freq_mhz + 20,
      levels_dbm: levels((index) => Math.max(-66, -12 - Math.max(0, Math.abs(index - 200) - 88) * 1.4)),
      settings: { RBW: '300 kHz', Detector: 'RMS' },
    },
    envelope: {
      from: 0,
      to: 10,
      levels_dbm: levels((index) => (index === 70 ? -200 : index % 100 < 40 ? 2 : -55)),
      settings: { RBW: '8 MHz' },
    },
  };
}

interface Run {
  /** Changes a reading; `null` leaves it out. */
  read?: (point: PlannedPoint, chain: string, filedDbm: number) => Partial<ChainReading> | null;
  /** Where an analyser reads. */
  traced?: (point: PlannedPoint) => boolean;
  simulated?: boolean;
  time?: string;
  end?: RunEvent[];
  instruments?: RunEvent[];
  start?: Partial<StartEvent>;
}

/** A sweep's events, with the filed readings wherever the profile has their frequencies. */
export function sweepEvents(
  profile: Profile,
  {
    read,
    traced,
    simulated = false,
    time = '2026-11-05T09:30:00.000Z',
    end = [END],
    start,
    instruments = INSTRUMENTS,
  }: Run = {},
) {
  const readings = planPoints(profile).flatMap((point) =>
    point.chains.flatMap((chain, index): RunEvent[] => {
      const power_dbm = FILED_DBM[point.ref.freq_mhz]?.[index] ?? point.mode.set_dbm ?? 0;
      const changed = read?.(point, chain, power_dbm);
      if (changed === null) return [];
      const reading = {
        type: 'reading',
        at_ms: 0,
        point: point.ref,
        chain,
        power_dbm,
        set_dbm: point.mode.set_dbm,
        ...changed,
      };
      const measured = { measured_duty_pct: 40, centre_mhz: point.ref.freq_mhz + 0.02, width_26db_mhz: 21.3 };
      return traced?.(point) ? [traceOf(point.ref, chain), { ...reading, ...measured, ...changed }] : [reading];
    }),
  );
  return [
    startEvent('sweep', profile, { bench: BENCH, unit: 'SN-0007', simulated, time, ...start }),
    ...instruments,
    ...readings,
    ...end,
  ];
}

export function swept(profile: Profile, run: Run = {}) {
  return evaluateAll(sweepEvents(profile, run));
}

/** Writes such a sweep as a recording, and returns its path. */
export async function recorded(path: string, profile: Profile, run: Run = {}) {
  const recorder = Recorder.create(path);
  for (const event of sweepEvents(profile, run)) recorder.write(event);
  await recorder.close();
  return path;
}

export function declared(keys: object) {
  return evaluateAll(declaredEvents(profileOf(keys)));
}

/** Set to 26 dBm, and read at 23. */
export function lowReading(keys: object) {
  const modes = [{ name: 'CW', freq_mhz: [2440], set_dbm: 26 }];
  return swept(profileOf({ transmitters: [{ name: 'Radio', modes, ...keys }] }), {
    read: () => ({ power_dbm: 23, expected_dbm: 26 }),
  });
}

function wearable(power_dbm: number) {
  const radio = (name: string, freq_mhz: number) => ({ name, gain_dbi: 1, declared: [{ freq_mhz, power_dbm }] });
  return declared({ distance_cm: 0.5, transmitters: [radio('BLE', 2480), radio('Thread', 2405)] });
}

export const AWKWARD_TEXT = `=1+1 <b>Müller & Söhne</b> "Ωμέγα" </style>`;

export const CASES = {
  reference: () => swept(reference()),
  analysed: () => swept(reference(), { traced: () => true }),
  doubtful: () =>
    swept(reference(), {
      read: ({ ref }, _, dbm) =>
        ref.channel === 6
          ? { power_dbm: dbm - 4, expected_dbm: 16 }
          : ref.channel === 149
            ? {
                doubts: [
                  { code: 'DUTY_UNKNOWN', message: 'the radio sends packets; give test_duty_pct', bound_db: null },
                ],
              }
            : {},
    }),
  radiated: () =>
    declared({
      distance_cm: 0.5,
      transmitters: [transmitter('Fob', 433.92, { field_dbuv_m: 95.2, at_m: 3 }, { gain_dbi: -3 })],
    }),
  module: () =>
    declared({
      transmitters: [
        ...[
          [4, 1710],
          [5, 824],
          [13, 777],
        ].map(([band, freqMhz]) =>
          transmitter(`B${band}`, freqMhz, { power_dbm: 25 }, { band: `lte-${band}`, limit_dbm: 'auto', gain_dbi: 3 }),
        ),
        transmitter('Wi-Fi', 2412, { power_mw: 800 * Math.PI }),
      ],
      simultaneous: [['Wi-Fi', ['B4', 'B5']], ['B13']],
    }),
  measured: () =>
    declared({
      transmitters: [
        transmitter('Wi-Fi', 2412, { power_dbm: 30 }, { distance_cm: 30 }),
        { name: 'NFC', distance_cm: 1, evaluated: [{ rules: 'fcc-general', ratio: 0.25, basis: 'H-field report 7' }] },
      ],
    }),
  failing: () =>
    swept(reference({ rules: ['fcc-general', 'ised-general'] }, { gain_dbi: 13, limit_dbm: 20 }), {
      time: '2027-06-01T09:30:00.000Z',
    }),
  exempt: () => wearable(-2),
  'needs-sar': () => wearable(10),
  incomplete: () =>
    swept(reference(), {
      read: ({ ref }, chain) => (ref.transmitter === 'U-NII-3' || (ref.channel === 48 && chain === 'B') ? null : {}),
      end: [{ ...END, outcome: 'broken', message: 'meter: the link was lost; check the cable and resume' } as RunEvent],
    }),
  /** As wide as a profile can make an exhibit. */
  awkward: () =>
    swept(
      profileOf({
        device: { name: AWKWARD_TEXT.repeat(3), applicant: '深圳测试', fcc_id: 'W'.repeat(120) },
        rules: [
          'fcc-general',
          'fcc-occupational',
          'ised-controlled',
          'icnirp-1998-occupational',
          'icnirp-2020-occupational',
        ],
        transmitters: [
          {
            name: AWKWARD_TEXT,
            chains: Array.from({ length: 16 }, (_, index) => `Ant${index}`),
            gain_dbi: Array(16).fill(1.25),
            limit_dbm: 30,
            tuneup_max_dbm: 15,
            loss_db: 0.5,
            duty_pct: 50,
            duty_basis: 'one slot\nin two',
            modes: [{ name: 'M'.repeat(150), freq_mhz: [902.125, 927.875], set_dbm: -10 }],
          },
          { name: '无线', gain_dbi: 0, declared: [{ name: '@mode', freq_mhz: 2440, power_dbm: 3 }] },
        ],
      }),
    ),
};
