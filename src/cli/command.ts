import { Command, Option } from 'commander';
import { MpeError } from '../common/errors.js';
import { refuseOverwriting } from '../common/files.js';
import { oneLine, port, repeatable, tags } from './option-values.js';

const DEFAULT_PORT = '8750';
/** These options name files, which --junit must not overwrite. */
const FILE_OPTIONS = 'table simTable profile bench record out fonts lab template before beforeTable'.split(' ');

export interface ResultOptions {
  json?: boolean;
  junit?: string;
}

/** It takes a command's arguments and options, and resolves to its exit code. */
type Action = (...argumentsAndOptions: never[]) => Promise<number>;

/** A command, with a method for each group of options that several commands share. */
export class MpeCommand extends Command {
  override createCommand(name: string): MpeCommand {
    return new MpeCommand(name);
  }

  /**
   * Commander keeps the last value of a repeated flag, which would silently drop a profile or a table. So a flag may
   * be repeated only if its help ends in "repeatable".
   */
  override addOption(option: Option): this {
    if ((option.required || option.optional) && !option.description.endsWith('repeatable')) {
      let count = 0;
      this.on(`option:${option.name()}`, () => {
        if (++count > 1) throw new MpeError('USAGE', `${option.long} takes one value, and is given twice; keep one`);
      });
    }
    return super.addOption(option);
  }

  /** The action's module is loaded only when the command runs, so that all other commands start quickly. */
  loadAction(load: () => Promise<{ default: Action }>): this {
    return this.action(async (...values) => {
      process.exitCode = await (await load()).default(...(values as never[]));
    });
  }

  /** Adds an option whose name in the library is not simply its flag in camel case. */
  optionNamed<Value>(name: string, flags: string, help: string, parse: (text: string, earlier: Value) => Value): this {
    const option = new Option(flags, help).argParser(parse);
    option.attributeName = (): string => name;
    return this.addOption(option);
  }

  examples(...lines: string[]): this {
    const title = lines.length > 1 ? 'Examples' : 'Example';
    return this.addHelpText('after', `\n${title}:\n${lines.map((line) => `  mpe-bench ${line}`).join('\n')}`);
  }

  benchOptions(): this {
    return this.option('--bench <file>', 'the bench file')
      .addOption(new Option('--sim', 'use a simulated bench').conflicts('bench'))
      .simOptions();
  }

  simOptions(): this {
    return this.option('--sim-table <file>', 'make the simulated radio send the powers of this table').option(
      '--fault <fault>',
      'simulate a fault, as [INSTRUMENT:]KIND[@N][xCOUNT|+]; repeatable',
      repeatable,
    );
  }

  tableOptions(): this {
    return this.option('--table <file>', 'a power table: CSV, TSV or XLSX')
      .option('--sheet <name>', 'read only this sheet of the table, by name or number; repeatable', repeatable)
      .option(
        '--column <column=role>',
        'name what a column holds, by heading or letter: D=chain:A, E=total:mW, Kanal=channel, F=ignore; repeatable',
        repeatable,
      )
      .option('--encoding <name>', 'the code page of a table that is not Unicode, such as shift_jis')
      .addOption(
        new Option('--decimal <mark>', 'the decimal mark, where 1,234 mW could mean either').choices([
          'point',
          'comma',
        ]),
      );
  }

  recordingOption(flag: '--out' | '--record'): this {
    return this.option(`${flag} <file>`, 'the recording, never overwritten (default: a new file in runs/)');
  }

  unitOption(help: string = 'name the unit under test in recording, result and exhibit'): this {
    return this.option('--unit <serial>', help, oneLine);
  }

  tagOption(): this {
    const help = 'a condition of the run, such as temperature_c=-20, carried into every output; repeatable';
    return this.optionNamed('tags', '--tag <key=value>', help, tags);
  }

  marketAndAntennaOptions(): this {
    return this.option('--market <market>', "only this market's rules, limits and modes: us, ca or eu").option(
      '--antenna <name>',
      'only this antenna set',
    );
  }

  resultOptions(
    jsonHelp: string = 'print the result alone, as JSON',
    junitHelp: string = 'also write a JUnit test case for each point and exposure check',
  ): this {
    return this.option('--json', jsonHelp)
      .option('--junit <file>', junitHelp)
      .hook('preAction', () => {
        // A file that cannot be written is refused now, and not after an hour on the bench.
        const options = this.opts();
        refuseOverwriting([...this.args, ...FILE_OPTIONS.flatMap((key) => options[key])], [options.junit]);
      });
  }

  pageOptions(): this {
    const web = new Option('--web [port]', 'serve a live, read-only page; 0 takes a free port');
    return this.addOption(web.preset(DEFAULT_PORT).argParser(port)).option(
      '--web-host <address>',
      'listen on this address instead of loopback; the page then needs a token',
      oneLine,
    );
  }

  tlsOptions(): this {
    return this.addOption(
      new Option('--mqtt-ca <file>', "the CA certificate that signed the broker's").env('MPE_BENCH_MQTT_CA'),
    )
      .addOption(new Option('--mqtt-cert <file>', 'a client certificate').env('MPE_BENCH_MQTT_CERT'))
      .addOption(new Option('--mqtt-key <file>', 'the key of the client certificate').env('MPE_BENCH_MQTT_KEY'));
  }

  liveOptions(): this {
    // The URL is checked later, because commander would print a refused one with its password.
    return this.pageOptions()
      .option('--publish <url>', 'send state and result to a broker: mqtt[s]://HOST[:PORT][/PREFIX]')
      .option('--station <name>', "this bench's name at the broker (default: the host name)")
      .tlsOptions();
  }

  /** Adds the options that run, resume and monitor share. */
  measureOptions(): this {
    return this.option('--stop-on-fail', 'turn RF off and stop at the first failure').resultOptions().liveOptions();
  }
}
