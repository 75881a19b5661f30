import { Option } from 'commander';
import type { RunOptions } from '../../use-cases/run.js';
import { MpeCommand } from '../command.js';
import type { MeasureOptions } from '../measure.js';
import { repeatable } from '../option-values.js';
import { SIM_DEFAULTS } from '../sim-defaults.js';

export function runCommand(): MpeCommand {
  return new MpeCommand('run')
    .description('sweep a bench, judge exposure live, and record')
    .argument('<profile>', 'the device')
    .benchOptions()
    .recordingOption('--out')
    .option('--only <transmitter>', 'measure only this transmitter; repeatable', repeatable)
    .option('--dry-run', 'list the points and estimate the time; open no port')
    .addOption(
      new Option(
        '--loop',
        'ask for a serial number, sweep, show the verdict, and ask again; --out names a folder',
      ).conflicts(['unit', 'junit', 'dryRun']),
    )
    .caseOptions()
    .unitOption()
    .tagOption()
    .measureOptions()
    .examples(
      'run profile.yaml --sim',
      'run profile.yaml --bench bench.yaml --out unit-7.jsonl --tag temperature_c=-20',
      'run profile.yaml --bench bench.yaml --loop --out lot-42',
    )
    .action(run);
}

async function run(profilePath: string, options: RunOptions & MeasureOptions & { dryRun?: boolean }): Promise<void> {
  if (options.loop) return (await import('../loop.js')).runLoop(profilePath, options);
  const { dryRun, prepareRun } = await import('../../use-cases/run.js');
  const { measureAndPrint } = await import('../measure.js');
  if (!options.dryRun) {
    await measureAndPrint({ ...options, profilePath }, (defaults) =>
      prepareRun(profilePath, { ...defaults, ...options }),
    );
    return;
  }
  const { printDryRun } = await import('../print-dry-run.js');
  await printDryRun(await dryRun(profilePath, { ...SIM_DEFAULTS, ...options }), options.json);
}
