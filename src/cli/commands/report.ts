import { statSync } from 'node:fs';
import { isRecordingFile } from '../../common/files.js';
import { verdictWord } from '../../evaluate/format.js';
import { verdictLabels } from '../../present/verdict.js';
import { writeJunit } from '../../use-cases/junit.js';
import { type ReportOptions, report } from '../../use-cases/report.js';
import { tableAsker } from '../ask-about-table.js';
import type { ResultOptions } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { nextSteps } from '../next-steps.js';
import { printJson, printLines, printStatus } from '../output.js';
import { printBlockingDoubts } from '../print-result.js';

type ReportFlags = ReportOptions & ResultOptions & { out: string[]; profile?: string };

export default async function reportCommand(inputs: string[], options: ReportFlags): Promise<number> {
  const [input = ''] = inputs;
  const result = await report(inputs, options.out, {
    ...options,
    say: printStatus,
    ask: tableAsker(input),
    onAdvice: (advice) => printStatus(`note: ${advice}`),
    onWritten(path, warnings, written) {
      for (const warning of warnings) printStatus(`warning: ${path}: ${warning}`);
      const line = `wrote ${path} (${[verdictWord(written.verdict), ...verdictLabels(written)].join(', ')})`;
      if (options.json) printStatus(line);
      else printLines([line]);
    },
  });
  // The next steps are commands for one recording or profile.
  const isOneFile = inputs.length === 1 && statSync(input).isFile();
  const files = isOneFile && (isRecordingFile(input) ? { recording: input } : { profile: input });
  printBlockingDoubts(result, files ? nextSteps(result, { ...options, ...files }) : []);
  if (options.junit !== undefined) await writeJunit(result, options.junit);
  if (options.json) await printJson(result);
  return EXIT.pass;
}
