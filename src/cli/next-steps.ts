import { applicable } from '../common/lists.js';
import { checksOf } from '../evaluate/checks.js';
import { formatLeastDistance } from '../evaluate/format.js';
import type { Result, Standing } from '../evaluate/result.js';
import { isOnlyOutsideWindow, isOutsideWindow } from '../present/findings.js';
import { TABLE_FLAGS, type TableOptions } from '../use-cases/evaluate.js';
import { commandLine } from './output.js';

/** What a result was made from, as the user named it. */
export interface Origin extends TableOptions {
  recording?: string;
  profile?: string;
  /** The files that were swept, as far as they are known. A recording names its bench file, but not its profile. */
  swept?: { profile?: string; bench?: string };
}

function argumentsOf(origin: Origin): string[] {
  const { recording, profile = 'PROFILE' } = origin;
  const flags = recording === undefined ? TABLE_FLAGS : (['profile'] as const);
  return [
    recording ?? profile,
    ...flags.flatMap((key) => [origin[key] ?? []].flat().flatMap((value) => [`--${key}`, value])),
  ];
}

/** One piece of advice, and the arguments of the command that goes with it, if any. */
type Step = [advice: string, ...command: string[]];

type Commands = Record<'judgeAgain' | 'resume' | 'run' | 'tune' | 'report', string[]>;

/** The commands that the advice may name, each for the same files, market and antenna set as the result. */
function commandsFor({ simulated, monitor, covers = {} }: Result, origin: Origin): Commands {
  const { recording, swept, profile = swept?.profile ?? 'PROFILE' } = origin;
  const narrowing = Object.entries(covers).flatMap(([flag, value]) => (value ? [`--${flag}`, value] : []));
  // Hooks and driver modules run only from a bench file that the user names, so resume gets it too.
  const namedBench = swept?.bench === undefined ? [] : ['--bench', swept.bench];
  const bench = namedBench.length > 0 ? namedBench : simulated ? ['--sim'] : ['--bench', 'BENCH'];
  const judged =
    recording === undefined ? ['evaluate', ...argumentsOf(origin)] : ['replay', recording, '--profile', profile];
  return {
    judgeAgain: [...judged, ...narrowing],
    resume: recording === undefined || monitor ? [] : ['resume', recording, ...namedBench, ...narrowing],
    run: ['run', profile, ...bench, ...narrowing],
    tune: ['tune', profile, ...bench, ...narrowing, '--out', 'tuned.yaml'],
    report: ['report', ...argumentsOf(origin), ...narrowing, '--out', 'exhibit.pdf'],
  };
}

function stepsForFailure({ points, exposure, notes, monitor }: Result, origin: Origin, commands: Commands): Step[] {
  const failedChecks = exposure.flatMap(checksOf).filter((check) => check.verdict === 'fail');
  const failedPoints = points.filter((point) => point.verdict === 'fail');
  const needsLessPower =
    failedChecks.length > 0 ||
    failedPoints.length === 0 ||
    failedPoints.some((point) => !point.not_allowed && !isOnlyOutsideWindow(point));
  const distancesCm = failedChecks.filter((check) => check.basis === 'formula').map((check) => check.min_distance_cm);
  return applicable<Step>([
    failedChecks.some((check) => check.members.length > 1) &&
      notes.some(({ code }) => code === 'SIMULTANEOUS_ASSUMED') && [
        'If these transmitters cannot all send at once, list those that can under simultaneous',
        ...commands.judgeAgain,
      ],
    failedPoints.some((point) => point.not_allowed) && [
      'No power makes a point pass that is not allowed. Remove its channel or antenna from that market',
    ],
    failedPoints.some(isOutsideWindow) && [
      'A chain is outside its production window. Check its cable and path loss, and then recalibrate or reject the unit',
    ],
    needsLessPower &&
      (origin.recording === undefined || monitor?.listen
        ? ['Lower the powers that are over a limit, alone or in a sum']
        : ['Find the highest settings that pass', ...commands.tune]),
    // No distance mends a point that fails on its power.
    distancesCm.length > 0 &&
      failedPoints.length === 0 && [
        `Or use less antenna gain, or a separation of at least ${formatLeastDistance(Math.max(...distancesCm))} cm`,
        ...commands.judgeAgain,
      ],
  ]);
}

function stepForMissing({ missing, monitor }: Result, { recording, table, profile }: Origin, commands: Commands): Step {
  if (recording === undefined && table !== undefined) return ['Add the missing points to the table'];
  if (recording === undefined) return ['Measure the missing points with run, or give their powers with --table'];
  const isNewToRecording = profile !== undefined && missing.some(({ code }) => code === 'NOT_MEASURED');
  if (monitor || isNewToRecording) return ['The missing points need a new run'];
  return ['Fix the causes listed under Missing, and measure only those points', ...commands.resume];
}

function stepsForPass({ doubts, monitor, simulated }: Result, commands: Commands): Step[] {
  return applicable<Step>([
    doubts.length > 0 && ['The doubts fit in the margin, and need no action'],
    monitor
      ? ['This verdict is for one point. Sweep them all', ...commands.run]
      : [`Write the exhibit${simulated ? ', which will be marked as simulated' : ''}`, ...commands.report],
  ]);
}

/** What to do about a result, the most urgent first. Each command stands on a line of its own, to be copied. */
export function nextSteps(result: Result, origin: Origin, rf?: Standing['rf']): string[] {
  const { verdict, exposure, doubts, missing } = result;
  const commands = commandsFor(result, origin);
  const mayBeSending = rf === 'on' || rf === 'unconfirmed';
  const isInDoubt = doubts.some((doubt) => doubt.bars_pass);
  const steps = applicable<Step>([
    mayBeSending && [
      `A radio may still be sending: cut its power${commands.resume.length > 0 ? '. Then let the bench confirm that RF is off' : ''}`,
      ...commands.resume,
    ],
    ...(verdict === 'fail' ? stepsForFailure(result, origin, commands) : []),
    exposure.flatMap(checksOf).some((check) => check.verdict === 'needs-sar') && [
      'Lower the power until it is exempt, or have it evaluated and give that ratio under evaluated in the profile',
    ],
    isInDoubt && [
      'Settle each doubt that bars the pass, as its message says. A change to the profile needs no new readings',
      ...commands.judgeAgain,
    ],
    isInDoubt && origin.recording !== undefined && ['If you correct the bench instead, start a new run'],
    missing.length > 0 && !mayBeSending && stepForMissing(result, origin, commands),
    ...(verdict === 'pass' ? stepsForPass(result, commands) : []),
  ]);
  if (steps.length === 0) steps.push(['Fix the cause named above, and continue', ...commands.resume]);
  return steps.flatMap(([advice, ...command]) =>
    command.length > 0 ? [`${advice}:`, `  ${commandLine(...command)}`] : `${advice}.`,
  );
}
