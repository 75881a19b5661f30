import type { Profile } from '../src/profile/profile-schema.js';
import { checkNamed } from '../src/yaml/fields.js';
import { SIM_METERS } from './meters/index.js';
import { SIM_RADIOS } from './radios/index.js';
import type { SimOptions } from './sim-bench.js';

/** Chooses simulators in place of the default meter and radio. Each of `radios` is `[TRANSMITTER=]DRIVER`. */
export function chooseSimulators(
  profile: Profile,
  meter: string = 'keysight-epm',
  radios: readonly string[] = [],
): SimOptions {
  checkNamed(meter, Object.keys(SIM_METERS), `--meter: there is no ${meter}`);
  const transmitters = profile.transmitters.map(({ name }) => name);
  const drivers = new Map<string | undefined, string>();
  for (const text of radios) {
    const [, transmitter, driver = ''] = /^(?:(.*)=)?(.*)$/s.exec(text) ?? [];
    checkNamed(driver, Object.keys(SIM_RADIOS), `--radio: there is no ${driver}`);
    if (transmitter !== undefined) checkNamed(transmitter, transmitters, `--radio: there is no ${transmitter}`);
    drivers.set(transmitter, driver);
  }
  return {
    driverVendor(transmitter) {
      const driver = drivers.get(transmitter) ?? drivers.get(undefined) ?? 'scpi-dut';
      const make = SIM_RADIOS[driver];
      return driver === 'scpi-dut' || !make ? undefined : { driver, make };
    },
    // The default meter is left to the bench, which gives it a sensor that suits any profile.
    meter: meter === 'keysight-epm' ? undefined : SIM_METERS[meter],
  };
}
