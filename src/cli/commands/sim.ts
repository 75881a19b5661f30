import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Option } from 'commander';
import type { SimBench } from '../../../mocks/sim-bench.js';
import { MpeError } from '../../common/errors.js';
import { reading, writeAtomically } from '../../common/files.js';
import type { SimulationOptions } from '../../use-cases/simulation.js';
import { MpeCommand } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { numberFrom, repeatable } from '../option-values.js';
import { say } from '../output.js';
import { SIM_DEFAULTS } from '../sim-defaults.js';
import { Stop } from '../stop.js';

interface ServeOptions extends SimulationOptions {
  writeBench: string;
  readingMs: number;
  meter?: string;
  radio?: string[];
  generator?: boolean;
  link: 'tcp' | 'vxi11' | 'hislip';
}

export function simCommand(): MpeCommand {
  return new MpeCommand('sim')
    .description('serve simulated instruments on loopback TCP, for any client')
    .argument('<profile>', 'the device')
    .requiredOption('--write-bench <file>', 'write a bench file that points at them')
    .option('--reading-ms <ms>', 'how long a reading of 16 samples takes', numberFrom(0), 10)
    .option('--meter <driver>', 'the driver of any meter or analyser, in place of keysight-epm')
    .option('--generator', 'also serve a signal generator, to rehearse calibrate')
    .option(
      '--radio <driver>',
      "a vendor's firmware in place of scpi-dut, as [TRANSMITTER=]DRIVER; repeatable",
      repeatable,
    )
    .addOption(
      new Option('--link <protocol>', 'how SCPI instruments are served')
        .choices(['tcp', 'vxi11', 'hislip'])
        .default('tcp'),
    )
    .simOptions()
    .examples(
      'sim profile.yaml --write-bench sim-bench.yaml',
      'sim profile.yaml --write-bench sim-bench.yaml --fault late@3',
      'sim profile.yaml --write-bench sim-bench.yaml --meter keysight-sa --link vxi11 --radio mt76',
    )
    .action(serve);
}

const HEADING = '# Simulated instruments, served by "mpe-bench sim" for as long as it runs.\n';

/** The person who rehearses moves the generator's cable by typing here. */
function takeCableMoves({ bench, connectGenerator }: SimBench): void {
  const chains = Object.keys(bench.chains);
  const help = `To connect the generator, type "direct ${chains[0]}" or "path ${chains[0]}". Type "radio" to connect the radio again.`;
  say(help);
  createInterface({ input: process.stdin }).on('line', (line) => {
    const [, way, chain = ''] = /^(direct|path) +(.+)$/.exec(line.trim()) ?? [];
    const isMove = line.trim() === 'radio' || chains.includes(chain);
    if (isMove) connectGenerator(chain, way === 'direct' ? 'direct' : 'path');
    say(isMove ? `Connected: ${line.trim()}.` : `${help} The chains are ${chains.join(', ')}.`);
  });
}

async function serve(profilePath: string, options: ServeOptions): Promise<void> {
  const { default: yaml } = await import('yaml');
  const { profileFrom } = await import('../../profile/load-profile.js');
  const { simulate } = await import('../../use-cases/simulation.js');
  const { otherInstruments } = await import('../../../mocks/other-instruments.js');
  const { serveInstrument } = await import('../../../mocks/hosts/serve.js');
  const { ScpiInstrument } = await import('../../../mocks/scpi-instrument.js');
  const path = options.writeBench;
  const former = existsSync(path) ? reading(path, () => readFileSync(path, 'utf8')) : '';
  if (former.trim() !== '' && !former.startsWith(HEADING)) {
    throw new MpeError('USAGE', `${path}: exists, and was not written by sim; choose another name`);
  }
  const profile = profileFrom(profilePath, 'sweep');
  const simulated = await simulate(profile, { ...SIM_DEFAULTS, ...options }, options.readingMs, {
    ...otherInstruments(profile, options.meter, options.radio),
    generator: options.generator,
  });
  const { bench, instruments } = simulated;
  const stop = new Stop(say);
  for (const [name, instrument] of instruments) {
    const { address } = await serveInstrument(instrument, instrument instanceof ScpiInstrument ? options.link : 'tcp');
    Object.assign(bench.instruments[name] ?? {}, { address });
    say(`SIMULATED ${name} at ${address}`);
  }
  writeAtomically(path, HEADING + yaml.stringify(bench));
  say(`Wrote ${path}. Serving until Ctrl-C.`);
  if (options.generator) takeCableMoves(simulated);
  await once(stop.signal, 'abort');
  process.exitCode = stop.exitCode ?? EXIT.pass;
}
