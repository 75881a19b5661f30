import { Option } from 'commander';
import { PAPERS } from '../report/options.js';
import type { MpeCommand } from './command.js';
import { calendarDate, decimal, labelledValues, oneLine, repeatable } from './option-values.js';

/** Declares the commands that work on recordings, tables and results, and need no bench. */
export function addResultCommands(program: MpeCommand): void {
  program
    .command('replay')
    .description('judge a recording again, at once or at its recorded pace')
    .argument('<recording>', 'a .jsonl file that run or monitor wrote')
    .option('--profile <file>', 'judge the same readings under another antenna, distance or rules')
    .option('--speed <factor>', 'play at this multiple of the recorded pace (default: at once)', decimal)
    .marketAndAntennaOptions()
    .resultOptions()
    .liveOptions()
    .examples('replay unit-7.jsonl --json', 'replay unit-7.jsonl --profile bigger-antenna.yaml')
    .loadAction(() => import('./commands/replay.js'));

  program
    .command('evaluate')
    .description('judge a power table and declared powers, with no bench')
    .argument('<profile>', 'the device')
    .tableOptions()
    .unitOption()
    .marketAndAntennaOptions()
    .resultOptions()
    .examples('evaluate profile.yaml --table power.xlsx', 'evaluate module.yaml --json')
    .loadAction(() => import('./commands/evaluate.js'));

  program
    .command('report')
    .description('write the exhibit (PDF, DOCX, HTML) or the points (CSV, XLSX)')
    .argument('<recordings-or-profile...>', 'one or more recordings or folders of them, or the profile of the device')
    .requiredOption('--out <file>', 'the extension picks the format; repeatable', repeatable)
    .option('--profile <file>', "judge a recording's readings under another antenna, distance or rules")
    .marketAndAntennaOptions()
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
    .optionNamed(
      'details',
      '--detail <label=value>',
      'another line for the first page, such as Antenna=PCB; repeatable',
      labelledValues,
    )
    .addOption(new Option('--paper <size>', "the page size (default: the lab file's, or a4)").choices(PAPERS))
    .optionNamed(
      'fonts',
      '--font <file>',
      'a .ttf, .otf or .ttc for characters that the built-in font lacks; repeatable',
      repeatable,
    )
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
    .loadAction(() => import('./commands/report.js'));

  program
    .command('summary')
    .description('give the worst verdict, the yield and the spread of power over many recordings')
    .argument('<recordings...>', '.jsonl files that run wrote, or folders of them')
    .option('--by <tag>', 'also give the figures for each value of this tag, or of unit or firmware')
    .option(
      '--out <file>',
      'every reading as .csv or .xlsx, or a report as .html, .pdf or .docx; repeatable',
      repeatable,
    )
    .option('--profile <file>', 'judge the same readings under this profile, such as one with a tolerance_db')
    .marketAndAntennaOptions()
    .option('--json', 'print the summary alone, as JSON')
    .examples('summary lot-42 --out lot-42.pdf', 'summary cold.jsonl hot.jsonl --by temperature_c --json')
    .loadAction(() => import('./commands/summary.js'));

  program
    .command('compare')
    .description('show drift per point and chain between two recordings, and the change in exposure')
    .argument('<a>', 'the earlier recording, or the golden unit')
    .argument('<b>', 'the recording to compare with it')
    .option(
      '--tolerance-db <dB>',
      'a larger change of a chain or a total, up or down, is drift (default: 0.5)',
      decimal,
    )
    .marketAndAntennaOptions()
    .resultOptions('print the comparison alone, as JSON', 'also write a JUnit test case for each point')
    .examples('compare golden.jsonl unit-7.jsonl --tolerance-db 0.3')
    .loadAction(() => import('./commands/compare.js'));

  program
    .command('log')
    .description("print a recording's traffic, to attach to a report of a driver fault")
    .argument('<recording>', 'a .jsonl file that run, tune or monitor wrote')
    .option('--instrument <name>', 'only this instrument; repeatable', repeatable)
    .option('--transmitter <name>', 'only the points of this transmitter')
    .option('--mode <name>', 'only the points of this mode')
    .option('--channel <number>', 'only the points on this channel', decimal)
    .option('--freq-mhz <mhz>', 'only the points at this frequency', decimal)
    .examples('log unit-7.jsonl', 'log unit-7.jsonl --instrument radio --channel 6')
    .loadAction(() => import('./commands/log.js'));

  program
    .command('watch')
    .description('show every station that publishes to a broker, until Ctrl-C')
    .argument('<url>', 'mqtt[s]://HOST[:PORT][/PREFIX], as the stations gave it to --publish')
    .pageOptions()
    .tlsOptions()
    .addHelpText('after', '\nA login is taken from MPE_BENCH_MQTT_USERNAME and MPE_BENCH_MQTT_PASSWORD.')
    .examples('watch mqtt://localhost', 'watch mqtts://broker.example/line-2 --web')
    .loadAction(() => import('./commands/watch.js'));
}
