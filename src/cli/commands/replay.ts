import type { CaseChoice } from '../../profile/cases.js';
import { MpeCommand, type ResultOptions } from '../command.js';
import { type LiveOptions, withLiveViews } from '../live-views.js';
import { numberFrom } from '../option-values.js';
import { say } from '../output.js';

interface ReplayOptions extends ResultOptions, LiveOptions, CaseChoice {
  profile?: string;
  speed?: number;
}

export function replayCommand(): MpeCommand {
  return new MpeCommand('replay')
    .description('judge a recording again, at once or at its recorded pace')
    .argument('<recording>', 'a .jsonl file that run or monitor wrote')
    .option('--profile <file>', 'judge the same readings under another antenna, distance or rules')
    .option('--speed <factor>', 'play at this multiple of the recorded pace (default: at once)', numberFrom(0.001))
    .caseOptions()
    .resultOptions()
    .liveOptions()
    .examples('replay unit-7.jsonl --json', 'replay unit-7.jsonl --profile bigger-antenna.yaml')
    .action(replayRecording);
}

async function replayRecording(path: string, options: ReplayOptions): Promise<void> {
  const { replay } = await import('../../use-cases/replay.js');
  const { judge } = await import('../../use-cases/stream.js');
  const { printResult, showsRowsLive } = await import('../print-result.js');
  const { TerminalView } = await import('../../live/terminal/terminal-view.js');
  await withLiveViews({ ...options, replay: true }, say, async (views, onResult) => {
    const rowsAreLive = options.speed !== undefined && showsRowsLive(options);
    const terminal = options.speed === undefined ? [] : [new TerminalView(undefined, { rows: rowsAreLive })];
    const evaluation = await judge(replay(path, options), [...terminal, ...views], say).finally(() =>
      terminal[0]?.finish(),
    );
    const result = evaluation.result();
    onResult(result);
    await printResult(result, evaluation, { recording: path, profile: options.profile }, options, !rowsAreLive);
  });
}
