import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { stringify } from 'yaml';
import { chooseSimulators } from '../../../mocks/choose-simulators.js';
import { serveInstrument } from '../../../mocks/hosts/serve.js';
import { ScpiInstrument } from '../../../mocks/scpi-instrument.js';
import type { SimBench } from '../../../mocks/sim-bench.js';
import { MpeError } from '../../common/errors.js';
import { withReadErrors, writeAtomically } from '../../common/files.js';
import { profileFrom } from '../../profile/load-profile.js';
import type { BenchOptions } from '../../use-cases/options.js';
import { simulateInstruments } from '../../use-cases/simulation.js';
import { warnOfUnusedFaults } from '../bench-defaults.js';
import { EXIT } from '../exit-codes.js';
import { printStatus } from '../output.js';
import { StopSignals } from '../stop-signals.js';

interface SimFlags extends BenchOptions {
  writeBench: string;
  readingMs: number;
  meter?: string;
  radio?: string[];
  generator?: boolean;
  link: 'tcp' | 'vxi11' | 'hislip';
}

const HEADING = '# Simulated instruments, served by "mpe-bench sim" for as long as it runs.\n';

/** Lets someone who rehearses a calibration move the simulated generator's cable by typing a command. */
function acceptCableMoves({ bench, connectGenerator }: SimBench): void {
  const chains = Object.keys(bench.chains);
  const help = `To connect the generator, type "direct ${chains[0]}" or "path ${chains[0]}". Type "radio" to connect the radio again.`;
  printStatus(help);
  createInterface({ input: process.stdin }).on('line', (line) => {
    const [, way, chain = ''] = /^(direct|path) +(.+)$/.exec(line.trim()) ?? [];
    const isMove = line.trim() === 'radio' || chains.includes(chain);
    if (isMove) connectGenerator(chain, way === 'direct' ? 'direct' : 'path');
    printStatus(isMove ? `Connected: ${line.trim()}.` : `${help} The chains are ${chains.join(', ')}.`);
  });
}

export default async function simCommand(profilePath: string, options: SimFlags): Promise<number> {
  if (options.readingMs < 0) throw new MpeError('USAGE', '--reading-ms must be 0 or more');
  const path = options.writeBench;
  const existing = existsSync(path) ? withReadErrors(path, () => readFileSync(path, 'utf8')) : '';
  if (existing.trim() !== '' && !existing.startsWith(HEADING)) {
    throw new MpeError('USAGE', `${path}: exists, and was not written by sim; choose another name`);
  }
  const profile = profileFrom(profilePath, 'sweep');
  const simulated = await simulateInstruments(profile, options, options.readingMs, {
    ...chooseSimulators(profile, options.meter, options.radio),
    generator: options.generator,
  });
  warnOfUnusedFaults(simulated);
  const { bench, instruments } = simulated;
  const stop = new StopSignals(printStatus);
  for (const [name, instrument] of instruments) {
    const { address } = await serveInstrument(instrument, instrument instanceof ScpiInstrument ? options.link : 'tcp');
    Object.assign(bench.instruments[name] ?? {}, { address });
    printStatus(`SIMULATED ${name} at ${address}`);
  }
  writeAtomically(path, HEADING + stringify(bench));
  printStatus(`Wrote ${path}. Serving until Ctrl-C.`);
  if (options.generator) acceptCableMoves(simulated);
  await once(stop.signal, 'abort');
  return stop.exitCode ?? EXIT.pass;
}
