import { Option } from 'commander';
import type { MpeCommand } from './command.js';
import { decimal, durationInSeconds, repeatable } from './option-values.js';

/** Declares the commands that set up a bench or measure on it. */
export function addBenchCommands(program: MpeCommand): void {
  program
    .command('init')
    .description('write a commented profile and bench file to start from')
    .argument('[folder]', 'where to write them', '.')
    .option('--lab', 'write a lab file and a Word template for exhibits instead')
    .examples('init', 'init my-product', 'init --lab')
    .loadAction(() => import('./commands/init.js'));

  program
    .command('discover')
    .description('list serial, USB and LAN instruments, with a driver and address for each')
    .option(
      '--identify [address...]',
      'also send *IDN? to these, or to all with a USB identity; opening a port resets some boards',
    )
    .option('--lan [host...]', 'also search the LAN, by a broadcast or at these hosts, and send *IDN? to what answers')
    .option('--json', 'print the list as JSON')
    .examples('discover', 'discover --identify', 'discover --identify /dev/ttyUSB0', 'discover --lan')
    .loadAction(() => import('./commands/discover.js'));

  program
    .command('calibrate')
    .description("measure the loss of a chain's path with a signal generator, and write a loss file")
    .argument('<profile>', 'the device, whose frequencies are measured')
    .benchOptions()
    .requiredOption('--chain <name>', 'the chain whose path is measured')
    .requiredOption('--out <file>', 'the loss file to write')
    .optionNamed(
      'levelDbm',
      '--level <dbm>',
      "the generator's level (default: 0 dBm, or less if the sensor needs it)",
      decimal,
    )
    .option('--json', 'print the losses as JSON')
    .examples('calibrate profile.yaml --bench bench.yaml --chain A --out path-a.csv')
    .loadAction(() => import('./commands/calibrate.js'));

  program
    .command('check')
    .description('test every instrument with RF off, or with --rf test the cables too, and list what to fix')
    .argument('<profile>', 'the device')
    .benchOptions()
    .option('--only <transmitter>', 'check the plan of only this transmitter; repeatable', repeatable)
    .marketAndAntennaOptions()
    .option('--rf', "then transmit on each chain, at no more than the profile's power, to test its path")
    .option('--json', 'print the findings as JSON')
    .examples('check profile.yaml --bench bench.yaml', 'check profile.yaml --bench bench.yaml --rf')
    .loadAction(() => import('./commands/check.js'));

  program
    .command('run')
    .description('sweep a bench, judge exposure live, and record')
    .argument('<profile>', 'the device')
    .benchOptions()
    .recordingOption('--out')
    .option('--only <transmitter>', 'measure only this transmitter; repeatable', repeatable)
    .option('--dry-run', 'list the points and estimate the time; open no port')
    .addOption(
      new Option(
        '--loop',
        'ask for a serial number, sweep, show the verdict, and ask again; --out names a folder',
      ).conflicts(['unit', 'junit', 'dryRun']),
    )
    .marketAndAntennaOptions()
    .unitOption()
    .tagOption()
    .measureOptions()
    .examples(
      'run profile.yaml --sim',
      'run profile.yaml --bench bench.yaml --out unit-7.jsonl --tag temperature_c=-20',
      'run profile.yaml --bench bench.yaml --loop --out lot-42',
    )
    .loadAction(() => import('./commands/run.js'));

  program
    .command('resume')
    .description('measure the points that a recording lacks, and add them to it')
    .argument('<recording>', 'a .jsonl file that run wrote; its own bench is used unless another is named')
    .benchOptions()
    .option('--only <transmitter>', 'measure only this transmitter; repeatable', repeatable)
    .marketAndAntennaOptions()
    .unitOption('the unit on the bench; refused if the recording is of another')
    .tagOption()
    .measureOptions()
    .examples('resume unit-7.jsonl', 'resume unit-7.jsonl --only BLE --bench bench-ble.yaml')
    .loadAction(() => import('./commands/resume.js'));

  program
    .command('tune')
    .description("find each point's highest setting that passes, and write the profile with it")
    .argument('<profile>', 'the profile; its set_dbm is the highest setting that is tried')
    .requiredOption('--out <file>', 'the tuned profile')
    .benchOptions()
    .option('--margin-db <db>', 'the margin to keep under every limit (default: 1)', decimal)
    .option('--step-db <db>', 'the step between the settings that are tried (default: 0.5)', decimal)
    .option('--first <transmitter>', 'lower this transmitter before the others in its groups; repeatable', repeatable)
    .recordingOption('--record')
    .marketAndAntennaOptions()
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
    .loadAction(() => import('./commands/tune.js'));

  program
    .command('monitor')
    .description('measure one point continuously, and judge its running time average')
    .argument('<profile>', 'the device')
    .benchOptions()
    .optionNamed(
      'durationS',
      '--duration <time>',
      'stop after this long, such as 8h, 30m or 90s (default: at Ctrl-C)',
      durationInSeconds,
    )
    .option('--transmitter <name>', "choose the point by transmitter (default: the profile's first point)")
    .option('--mode <name>', 'choose the point by mode')
    .option('--channel <number>', 'choose the point by channel', decimal)
    .option('--freq-mhz <mhz>', 'choose the point by frequency', decimal)
    .option('--listen', 'the radio is already sending: neither command it nor zero the meter')
    .recordingOption('--out')
    .marketAndAntennaOptions()
    .unitOption()
    .tagOption()
    .measureOptions()
    .examples(
      'monitor profile.yaml --sim --duration 2s',
      'monitor profile.yaml --bench bench.yaml --channel 6 --listen --duration 8h --web',
    )
    .loadAction(() => import('./commands/monitor.js'));

  program
    .command('sim')
    .description('serve simulated instruments on loopback TCP, for any client')
    .argument('<profile>', 'the device')
    .requiredOption('--write-bench <file>', 'write a bench file that points at them')
    .option('--reading-ms <ms>', 'how long a reading of 16 samples takes', decimal, 10)
    .option('--meter <driver>', 'the driver of any meter or analyser, in place of keysight-epm')
    .option('--generator', 'also serve a signal generator, to rehearse calibrate')
    .option(
      '--radio <driver>',
      "a vendor's firmware in place of scpi-dut, as [TRANSMITTER=]DRIVER; repeatable",
      repeatable,
    )
    .addOption(
      new Option('--link <protocol>', 'how SCPI instruments are served')
        .choices(['tcp', 'vxi11', 'hislip'])
        .default('tcp'),
    )
    .simOptions()
    .examples(
      'sim profile.yaml --write-bench sim-bench.yaml',
      'sim profile.yaml --write-bench sim-bench.yaml --fault late@3',
      'sim profile.yaml --write-bench sim-bench.yaml --meter keysight-sa --link vxi11 --radio mt76',
    )
    .loadAction(() => import('./commands/sim.js'));
}
