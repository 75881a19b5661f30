import type { SimBench } from '../../mocks/sim-bench.js';
import type { Operator } from '../roles/roles.js';
import type { BenchSetup } from '../use-cases/options.js';
import { EXIT } from './exit-codes.js';
import { terminalOperator } from './operator.js';
import type { Print } from './output.js';

/** Without this warning, a fault that was never injected would look like one that the run survived. */
export function warnOfUnusedFaults({ instruments }: SimBench): void {
  process.once('exit', (code) => {
    if (code === EXIT.badInput) return;
    for (const [name, { faults }] of instruments) {
      for (const { kind, at = 1 } of faults.untriggered())
        process.stderr.write(`warning: --fault ${name}:${kind}@${at} never struck: the run did not reach it\n`);
    }
  });
}

/** The settings with which every command, unlike the library, uses a bench. */
export function benchDefaults(print: Print, inLoop: boolean = false): BenchSetup & { operator: Operator } {
  return {
    slowSim: true,
    onSimulated: warnOfUnusedFaults,
    recordingFolder: 'runs',
    operator: terminalOperator(print, inLoop),
  };
}
