import { TerminalView } from '../../live/terminal/terminal-view.js';
import { type ReplayOptions, replay } from '../../use-cases/replay.js';
import { judge } from '../../use-cases/stream.js';
import type { ResultOptions } from '../command.js';
import { exitCodeFor } from '../exit-codes.js';
import { type LiveOptions, showRun, withLiveViews } from '../live-views.js';
import { printStatus } from '../output.js';
import { printResult, showsRowsLive } from '../print-result.js';

type ReplayFlags = ReplayOptions & ResultOptions & LiveOptions & { profile?: string };

export default function replayCommand(path: string, options: ReplayFlags): Promise<number> {
  return withLiveViews(options, printStatus, (views) =>
    showRun(views, { replay: true, tuning: false, inLot: false }, async (outcome) => {
      const rows = options.speed !== undefined && showsRowsLive(options);
      const terminal = options.speed === undefined ? undefined : new TerminalView(undefined, { rows });
      const branches = terminal ? [terminal, ...views] : views;
      const evaluation = await judge(replay(path, options), branches, printStatus).finally(() => terminal?.finish());
      outcome.result = evaluation.result();
      await printResult(outcome.result, evaluation, { recording: path, profile: options.profile }, options, !rows);
      return exitCodeFor(outcome.result.verdict);
    }),
  );
}
