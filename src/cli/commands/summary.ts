import type { SummaryOptions } from '../../use-cases/summary.js';
import { MpeCommand } from '../command.js';
import { exitCodeOf } from '../exit-codes.js';
import { repeatable } from '../option-values.js';
import { printJson, say } from '../output.js';

export function summaryCommand(): MpeCommand {
  return new MpeCommand('summary')
    .description('give the worst verdict, the yield and the spread of power over many recordings')
    .argument('<recordings...>', '.jsonl files that run wrote, or folders of them')
    .option('--by <tag>', 'also give the figures for each value of this tag, or of unit or firmware')
    .option(
      '--out <file>',
      'every reading as .csv or .xlsx, or a report as .html, .pdf or .docx; repeatable',
      repeatable,
    )
    .option('--profile <file>', 'judge the same readings under this profile, such as one with a tolerance_db')
    .caseOptions()
    .option('--json', 'print the summary alone, as JSON')
    .examples('summary lot-42 --out lot-42.pdf', 'summary cold.jsonl hot.jsonl --by temperature_c --json')
    .action(summary);
}

async function summary(paths: string[], options: SummaryOptions & { json?: boolean }): Promise<void> {
  const { summarise } = await import('../../use-cases/summary.js');
  const { printSummary } = await import('../print-summary.js');
  const result = await summarise(paths, options, (path, warnings) => {
    for (const warning of warnings) say(`warning: ${path}: ${warning}`);
    say(`wrote ${path}`);
  });
  if (options.json) await printJson(result);
  else printSummary(result);
  process.exitCode = exitCodeOf(result.verdict);
}
