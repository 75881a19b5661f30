import { InvalidArgumentError } from 'commander';
import { parseDecimal } from '../../common/text.js';
import type { MonitorOptions } from '../../use-cases/monitor.js';
import { MpeCommand } from '../command.js';
import type { MeasureOptions } from '../measure.js';
import { numberFrom } from '../option-values.js';

const SECONDS_IN: Record<string, number> = { '': 1, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

/** Returns seconds. It takes `8h`, `30m`, `90s`, `1h30m` and a bare number of seconds. */
function duration(text: string): number {
  const parts = text
    .trim()
    .toLowerCase()
    .split(/(?<=[a-z])\s*(?=\d)/);
  return parts.reduce((totalS, part) => {
    const [, number = '', unit = ''] = /^([^a-z]*?)\s*([a-z]*)$/.exec(part) ?? [];
    const seconds = (parseDecimal(number) ?? Number.NaN) * (SECONDS_IN[unit] ?? Number.NaN);
    // In 1h30, the 30 could be minutes or seconds.
    if (!(seconds >= 0) || (unit === '' && parts.length > 1))
      throw new InvalidArgumentError('It must be a time such as 8h, 30m or 90s, or a number of seconds.');
    return totalS + seconds;
  }, 0);
}

export function monitorCommand(): MpeCommand {
  return new MpeCommand('monitor')
    .description('measure one point continuously, and judge its running time average')
    .argument('<profile>', 'the device')
    .benchOptions()
    .option('--duration <time>', 'stop after this long, such as 8h, 30m or 90s (default: at Ctrl-C)', duration)
    .option('--transmitter <name>', "choose the point by transmitter (default: the profile's first point)")
    .option('--mode <name>', 'choose the point by mode')
    .option('--channel <number>', 'choose the point by channel', numberFrom(0))
    .option('--freq-mhz <mhz>', 'choose the point by frequency', numberFrom(0))
    .option('--listen', 'the radio is already sending: neither command it nor zero the meter')
    .recordingOption('--out')
    .caseOptions()
    .unitOption()
    .tagOption()
    .measureOptions()
    .examples(
      'monitor profile.yaml --sim --duration 2s',
      'monitor profile.yaml --bench bench.yaml --channel 6 --listen --duration 8h --web',
    )
    .action(monitor);
}

async function monitor(path: string, options: MonitorOptions & MeasureOptions & { duration?: number }): Promise<void> {
  const { prepareMonitor } = await import('../../use-cases/monitor.js');
  const { measureAndPrint } = await import('../measure.js');
  await measureAndPrint({ ...options, profilePath: path }, (defaults) =>
    prepareMonitor(path, { ...defaults, ...options, durationS: options.duration }),
  );
}
