import type { TrafficFilter } from '../../recording/traffic.js';
import { MpeCommand } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { numberFrom, repeatable } from '../option-values.js';

const CHARACTERS_PER_WRITE = 1 << 16;

export function logCommand(): MpeCommand {
  return new MpeCommand('log')
    .description("print a recording's traffic, to attach to a report of a driver fault")
    .argument('<recording>', 'a .jsonl file that run, tune or monitor wrote')
    .option('--instrument <name>', 'only this instrument; repeatable', repeatable)
    .option('--transmitter <name>', 'only the points of this transmitter')
    .option('--mode <name>', 'only the points of this mode')
    .option('--channel <number>', 'only the points on this channel', numberFrom(0))
    .option('--freq-mhz <mhz>', 'only the points at this frequency', numberFrom(0))
    .examples('log unit-7.jsonl', 'log unit-7.jsonl --instrument radio --channel 6')
    .action(printTraffic);
}

async function printTraffic(path: string, filter: TrafficFilter): Promise<void> {
  const { trafficLines } = await import('../../recording/traffic.js');
  let text = '';
  const write = (): Promise<unknown> => new Promise((written) => process.stdout.write(text, written));
  try {
    for (const line of trafficLines(path, filter)) {
      text += `${line}\n`;
      if (text.length < CHARACTERS_PER_WRITE) continue;
      const readerHasGone = await write();
      text = '';
      if (readerHasGone) break;
    }
  } finally {
    // The traffic before a damaged line is still printed.
    await write();
  }
  process.exitCode = EXIT.pass;
}
