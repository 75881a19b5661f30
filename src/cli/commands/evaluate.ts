import type { TableOptions } from '../../use-cases/evaluate.js';
import { MpeCommand, type ResultOptions } from '../command.js';
import { say } from '../output.js';

export function evaluateCommand(): MpeCommand {
  return new MpeCommand('evaluate')
    .description('judge a power table and declared powers, with no bench')
    .argument('<profile>', 'the device')
    .tableOptions()
    .unitOption()
    .caseOptions()
    .resultOptions()
    .examples('evaluate profile.yaml --table power.xlsx', 'evaluate module.yaml --json')
    .action(evaluate);
}

async function evaluate(profilePath: string, options: TableOptions & ResultOptions): Promise<void> {
  const { profileFrom } = await import('../../profile/load-profile.js');
  const { powerEvents } = await import('../../use-cases/evaluate.js');
  const { evaluateAll } = await import('../../evaluate/fold.js');
  const { printResult } = await import('../print-result.js');
  const ask = (await import('../ask-about-table.js')).tableAsker(profilePath);
  const evaluation = evaluateAll(await powerEvents(profileFrom(profilePath), { ...options, say, ask }));
  await printResult(evaluation.result(), evaluation, { ...options, profile: profilePath }, options);
}
