import type { ResumeOptions } from '../../use-cases/resume.js';
import { MpeCommand } from '../command.js';
import type { MeasureOptions } from '../measure.js';
import { repeatable } from '../option-values.js';

export function resumeCommand(): MpeCommand {
  return new MpeCommand('resume')
    .description('measure the points that a recording lacks, and add them to it')
    .argument('<recording>', 'a .jsonl file that run wrote; its own bench is used unless another is named')
    .benchOptions()
    .option('--only <transmitter>', 'measure only this transmitter; repeatable', repeatable)
    .caseOptions()
    .unitOption('the unit on the bench; refused if the recording is of another')
    .tagOption()
    .measureOptions()
    .examples('resume unit-7.jsonl', 'resume unit-7.jsonl --only BLE --bench bench-ble.yaml')
    .action(resume);
}

async function resume(path: string, options: ResumeOptions & MeasureOptions): Promise<void> {
  const { prepareResume } = await import('../../use-cases/resume.js');
  const { measureAndPrint } = await import('../measure.js');
  await measureAndPrint(options, (defaults) => prepareResume(path, { ...defaults, ...options }));
}
