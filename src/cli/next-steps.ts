import { presentItems } from '../common/lists.js';
import { exposureChecks } from '../evaluate/checks.js';
import { formatMinDistance } from '../evaluate/format.js';
import type { Result, Standing } from '../evaluate/result.js';
import { isOnlyOutsideWindow, isOutsideWindow } from '../present/margins.js';
import { TABLE_OPTIONS, type TableOptions } from '../use-cases/power-events.js';
import { commandLine } from './output.js';

/** The files that a result was made from, as the user named them. */
export interface SourceFiles extends TableOptions {
  recording?: string;
  profile?: string;
  /** The files that were swept, as far as they are known. A recording names its bench file, but not its profile. */
  swept?: { profile?: string; bench?: string };
}

function inputArguments(files: SourceFiles): string[] {
  const { recording, profile = 'PROFILE' } = files;
  const flags = recording === undefined ? TABLE_OPTIONS : (['profile'] as const);
  return [
    recording ?? profile,
    ...flags.flatMap((key) => [files[key] ?? []].flat().flatMap((value) => [`--${key}`, value])),
  ];
}

/** One piece of advice, and the arguments of the command that goes with it, if any. */
type Step = [advice: string, ...command: string[]];

type Commands = Record<'judgeAgain' | 'resume' | 'run' | 'tune' | 'report', string[]>;

/** The commands that the advice may name, each for the same files, market and antenna set as the result. */
function suggestedCommands({ simulated, monitor, covers = {} }: Result, files: SourceFiles): Commands {
  const { recording, swept, profile = swept?.profile ?? 'PROFILE' } = files;
  const caseFlags = Object.entries(covers).flatMap(([flag, value]) => (value ? [`--${flag}`, value] : []));
  // Hooks and driver modules run only from a bench file that the user names, so resume gets it too.
  const namedBench = swept?.bench === undefined ? [] : ['--bench', swept.bench];
  const bench = namedBench.length > 0 ? namedBench : simulated ? ['--sim'] : ['--bench', 'BENCH'];
  const judged =
    recording === undefined ? ['evaluate', ...inputArguments(files)] : ['replay', recording, '--profile', profile];
  return {
    judgeAgain: [...judged, ...caseFlags],
    resume: recording === undefined || monitor ? [] : ['resume', recording, ...namedBench, ...caseFlags],
    run: ['run', profile, ...bench, ...caseFlags],
    tune: ['tune', profile, ...bench, ...caseFlags, '--out', 'tuned.yaml'],
    report: ['report', ...inputArguments(files), ...caseFlags, '--out', 'exhibit.pdf'],
  };
}

function stepsForFailure({ points, exposure, notes, monitor }: Result, files: SourceFiles, commands: Commands): Step[] {
  const failedChecks = exposure.flatMap(exposureChecks).filter((check) => check.verdict === 'fail');
  const failedPoints = points.filter((point) => point.verdict === 'fail');
  const needsLessPower =
    failedChecks.length > 0 ||
    failedPoints.length === 0 ||
    failedPoints.some((point) => !point.not_allowed && !isOnlyOutsideWindow(point));
  const distancesCm = failedChecks.filter((check) => check.basis === 'formula').map((check) => check.min_distance_cm);
  return presentItems<Step>([
    failedChecks.some((check) => check.members.length > 1) &&
      notes.some(({ code }) => code === 'SIMULTANEOUS_ASSUMED') && [
        'If these transmitters cannot all send at once, list those that can under simultaneous',
        ...commands.judgeAgain,
      ],
    failedPoints.some((point) => point.not_allowed) && [
      'A channel or antenna is not permitted at any power. Remove it from that market',
    ],
    failedPoints.some(isOutsideWindow) && [
      'A chain is outside its production window. Check its cable and path loss, and then recalibrate or reject the unit',
    ],
    needsLessPower &&
      (files.recording === undefined || monitor?.listen
        ? ['Lower the powers that are over a limit, alone or in a sum']
        : ['Find the highest settings that pass', ...commands.tune]),
    // A greater distance does not help a point that is over a power limit.
    distancesCm.length > 0 &&
      failedPoints.length === 0 && [
        `Or use less antenna gain, or a separation of at least ${formatMinDistance(Math.max(...distancesCm))} cm`,
        ...commands.judgeAgain,
      ],
  ]);
}

function stepForMissing(
  { missing, monitor }: Result,
  { recording, table, profile }: SourceFiles,
  commands: Commands,
): Step {
  if (recording === undefined && table !== undefined) return ['Add the missing points to the table'];
  if (recording === undefined) return ['Measure the missing points with run, or give their powers with --table'];
  const isNewToRecording = profile !== undefined && missing.some(({ code }) => code === 'NOT_MEASURED');
  if (monitor || isNewToRecording) return ['The missing points need a new run'];
  return ['Fix the causes listed under Missing, and measure only those points', ...commands.resume];
}

function stepsForPass({ doubts, monitor, simulated }: Result, commands: Commands): Step[] {
  return presentItems<Step>([
    doubts.length > 0 && ['The doubts fit in the margin, and need no action'],
    monitor
      ? ['This verdict is for one point. Sweep them all', ...commands.run]
      : [`Write the exhibit${simulated ? ', which will be marked as simulated' : ''}`, ...commands.report],
  ]);
}

/** Lists what to do about a result, the most urgent first. Each command has a line of its own, so it can be copied. */
export function nextSteps(result: Result, files: SourceFiles, rf?: Standing['rf']): string[] {
  const { verdict, exposure, doubts, missing } = result;
  const commands = suggestedCommands(result, files);
  const mayBeSending = rf === 'on' || rf === 'unconfirmed';
  const hasBlockingDoubt = doubts.some((doubt) => doubt.bars_pass);
  const steps = presentItems<Step>([
    mayBeSending && [
      `A radio may still be sending: cut its power${commands.resume.length > 0 ? '. Then let the bench confirm that RF is off' : ''}`,
      ...commands.resume,
    ],
    ...(verdict === 'fail' ? stepsForFailure(result, files, commands) : []),
    exposure.flatMap(exposureChecks).some((check) => check.verdict === 'needs-sar') && [
      'Lower the power until it is exempt, or have it evaluated and enter the ratio under the evaluated key of the profile',
    ],
    hasBlockingDoubt && [
      'Resolve each doubt that prevents a pass, as its message says. A change to the profile needs no new readings',
      ...commands.judgeAgain,
    ],
    hasBlockingDoubt && files.recording !== undefined && ['If you correct the bench instead, start a new run'],
    missing.length > 0 && !mayBeSending && stepForMissing(result, files, commands),
    ...(verdict === 'pass' ? stepsForPass(result, commands) : []),
  ]);
  if (steps.length === 0) steps.push(['Fix the cause named above, and continue', ...commands.resume]);
  return steps.flatMap(([advice, ...command]) =>
    command.length > 0 ? [`${advice}:`, `  ${commandLine(...command)}`] : `${advice}.`,
  );
}
