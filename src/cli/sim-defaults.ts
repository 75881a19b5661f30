import type { SimulationOptions } from '../use-cases/simulation.js';
import { EXIT } from './exit-codes.js';

/** How the commands simulate. */
export const SIM_DEFAULTS: SimulationOptions = {
  watched: true,
  onSimulated({ instruments }) {
    // Otherwise a fault that was never injected would look like one that the run survived.
    process.once('exit', (code) => {
      for (const [name, { faults }] of code === EXIT.badInput ? [] : instruments) {
        for (const { kind, at = 1 } of faults.unspent())
          process.stderr.write(`warning: --fault ${name}:${kind}@${at} never struck: its occasion did not come\n`);
      }
    });
  },
};
