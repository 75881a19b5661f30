import { statSync } from 'node:fs';
import { InvalidArgumentError, Option } from 'commander';
import { holdsRecording } from '../../common/files.js';
import { PAPERS } from '../../report/options.js';
import type { ReportOptions } from '../../use-cases/report.js';
import { MpeCommand, type ResultOptions } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { oneLine, repeatable } from '../option-values.js';
import { printJson, printLines, say } from '../output.js';

interface Flags extends ReportOptions, ResultOptions {
  out: string[];
  profile?: string;
  font?: string[];
  detail?: ReportOptions['details'];
}

function calendarDate(text: string): string {
  if (new Date(text).toJSON()?.slice(0, 10) !== text)
    throw new InvalidArgumentError('It must be a date, written as 2027-03-31.');
  return text;
}

function details(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, label, value] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*)$/.exec(oneLine(text)) ?? [];
  if (!label || !value) throw new InvalidArgumentError('It must be LABEL=VALUE, such as Antenna=PCB.');
  return [...earlier, [label, value]];
}

export function reportCommand(): MpeCommand {
  return new MpeCommand('report')
    .description('write the exhibit (PDF, DOCX, HTML) or the points (CSV, XLSX)')
    .argument('<recordings-or-profile...>', 'one or more recordings or folders of them, or the profile of the device')
    .requiredOption('--out <file>', 'the extension picks the format; repeatable', repeatable)
    .option('--profile <file>', "judge a recording's readings under another antenna, distance or rules")
    .caseOptions()
    .tableOptions()
    .unitOption()
    .resultOptions()
    .optionsGroup('In the exhibit:')
    .option('--full', 'the long form, with every point, the charts and each calculation step by step')
    .option('--lab <file>', "the laboratory's name, address, logo, signers and decision rule")
    .option('--template <file>', "fill the placeholders of the laboratory's own Word document")
    .option('--report-number <text>', 'on the first page and in each footer', oneLine)
    .option('--revision <text>', 'beside the report number', oneLine)
    .option('--history <text>', 'a line of the revision history; repeatable', (text, earlier?: string[]) =>
      repeatable(oneLine(text), earlier),
    )
    .option('--date <date>', 'the date of issue, as 2027-03-31 (default: today)', calendarDate)
    .option('--received <date>', 'the date on which the sample was received', calendarDate)
    .option('--tested <text>', "the dates of the work (default: the recording's)", oneLine)
    .option('--laboratory <text>', "who issues the exhibit (default: the lab file's name)", oneLine)
    .option('--customer <text>', 'who ordered the work (default: the applicant)', oneLine)
    .option('--manufacturer <text>', 'who makes the device', oneLine)
    .option('--prepared-by <name>', 'above the first signature', oneLine)
    .option('--approved-by <name>', 'above the second signature', oneLine)
    .option('--detail <label=value>', 'another line for the first page, such as Antenna=PCB; repeatable', details)
    .addOption(new Option('--paper <size>', "the page size (default: the lab file's, or a4)").choices(PAPERS))
    .option('--font <file>', 'a .ttf, .otf or .ttc for characters that the built-in font lacks; repeatable', repeatable)
    .optionsGroup('For a permissive change:')
    .option('--change <text>', 'what was changed', oneLine)
    .option('--original-report <text>', 'the number of the report that was filed first', oneLine)
    .option('--before <file>', 'the recording or profile from before the change, to compare the figures with')
    .option('--before-table <file>', 'the power table of that profile, where the powers have changed too')
    .examples(
      'report unit-7.jsonl --out exhibit.pdf --market ca --lab lab.yaml --report-number R-2041',
      'report runs/ --out exhibit.docx --template lab.docx',
      'report profile.yaml --table power.xlsx --out exhibit.docx --out points.csv',
    )
    .action(writeReport);
}

async function writeReport(inputs: string[], options: Flags): Promise<void> {
  const { report } = await import('../../use-cases/report.js');
  const { saveJunit, sayBarringDoubts } = await import('../print-result.js');
  const { verdictWord } = await import('../../evaluate/format.js');
  const { verdictLabels } = await import('../../present/verdict.js');
  const { nextSteps } = await import('../next-steps.js');
  const { tableAsker } = await import('../ask-about-table.js');
  const [input = ''] = inputs;
  const result = await report(inputs, options.out, {
    ...options,
    details: options.detail,
    fonts: options.font,
    say,
    ask: tableAsker(input),
    onAdvice: (advice) => say(`note: ${advice}`),
    onWritten(path, warnings, written) {
      for (const warning of warnings) say(`warning: ${path}: ${warning}`);
      const line = `wrote ${path} (${[verdictWord(written.verdict), ...verdictLabels(written)].join(', ')})`;
      if (options.json) say(line);
      else printLines([line]);
    },
  });
  // The next steps are commands for one recording or profile.
  const isOneFile = inputs.length === 1 && statSync(input).isFile();
  const origin = isOneFile && (holdsRecording(input) ? { recording: input } : { profile: input });
  sayBarringDoubts(result, origin ? nextSteps(result, { ...options, ...origin }) : []);
  await saveJunit(result, options);
  if (options.json) await printJson(result);
  process.exitCode = EXIT.pass;
}
