import { MpeCommand } from '../command.js';
import { numberFrom, repeatable } from '../option-values.js';
import type { TuneCommandOptions } from '../print-tuning.js';

export function tuneCommand(): MpeCommand {
  return new MpeCommand('tune')
    .description("find each point's highest setting that passes, and write the profile with it")
    .argument('<profile>', 'the profile; its set_dbm is the highest setting that is tried')
    .requiredOption('--out <file>', 'the tuned profile')
    .benchOptions()
    .option('--margin-db <db>', 'the margin to keep under every limit', numberFrom(0), 1)
    .option('--step-db <db>', 'the step between the settings that are tried', numberFrom(0.05), 0.5)
    .option('--first <transmitter>', 'lower this transmitter before the others in its groups; repeatable', repeatable)
    .recordingOption('--record')
    .caseOptions()
    .unitOption()
    .tagOption()
    .resultOptions(
      'print the settings and their result alone, as JSON',
      'also write the result at the new settings as JUnit',
    )
    .liveOptions()
    .examples(
      'tune profile.yaml --sim --out tuned.yaml',
      'tune profile.yaml --bench bench.yaml --out tuned.yaml --first BLE',
    )
    .action(tune);
}

async function tune(path: string, options: TuneCommandOptions): Promise<void> {
  const { prepareTune } = await import('../../use-cases/tune.js');
  const { measureAndPrint } = await import('../measure.js');
  const { printTuning } = await import('../print-tuning.js');
  await measureAndPrint(
    options,
    (defaults) => prepareTune(path, { ...defaults, ...options }),
    async (measurement, evaluation) => {
      const tuned = measurement.conclude(evaluation);
      await printTuning(tuned, options);
      return tuned;
    },
  );
}
