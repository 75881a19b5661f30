import { applicable, shortened } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import type { Evaluation } from '../../evaluate/evaluation.js';
import type { Update } from '../../evaluate/fold.js';
import { limitOf } from '../../evaluate/format.js';
import type { MonitorSummary, ResultPoint } from '../../evaluate/result.js';
import type { RunEvent, TraceEvent } from '../../events/events.js';
import { WorstPoints } from '../../present/findings.js';
import { describeReadings, worstAverageIndex } from '../../present/monitor.js';
import { describeLot, describeRunFacts } from '../../present/run-facts.js';
import { describeTrial, presentTuning } from '../../present/tuning.js';
import { narrowProfile } from '../../profile/cases.js';
import { describePoint } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import {
  describeRf,
  type Ending,
  formatLocalTime,
  headlineOf,
  type RunSoFar,
  resultOf,
  type Status,
  standingOf,
  statusOf,
} from '../status.js';
import { MOST_GRID_CELLS } from './grid-layout.js';
import { barsOf, doubtList, figuresOf, listOf, MOST_LINES, resultLists, worstRows } from './panels.js';
import type { GivenUp, RunFrame } from './protocol.js';
import { MOST_POINTS, ShownPoints } from './shown-points.js';

const RF_TONES: Record<Status['rf'], RunFrame['rf']['tone']> = {
  on: 'warn',
  off: 'lost',
  unknown: 'warn',
  listening: 'warn',
  unconfirmed: 'fail',
};

/** The part of a frame that is the same for every page. */
export type Head = Omit<RunFrame, 'layout' | 'rows' | 'analyser'>;

/** What the page shows of one run. An event costs a few assignments. */
export class ShownRun {
  points?: ShownPoints;
  trace?: TraceEvent;
  /** With the modes of every antenna set. */
  private profile?: Profile;
  private activity = 'starting';
  /** The latest, newest first. */
  private readonly faults: string[] = [];
  private faultCount = 0;
  private readonly givenUp: GivenUp[] = [];
  private readonly alarms = new Map<string, string>();
  private readonly warnings: string[] = [];
  private endedAt = '';

  constructor(readonly run: RunSoFar) {}

  update({ event, point, evaluation }: Update): void {
    if (event.type === 'start') {
      this.run.evaluation = evaluation;
      this.profile = narrowProfile(event.profile, event.covers ?? {});
      // No event brings a declared point. This is the start, so RF is not on yet.
      const hasDeclared = evaluation.profile.transmitters.some((each) => each.declared);
      this.points = new ShownPoints(this.profile, hasDeclared ? evaluation.result().points : []);
    }
    if (point) this.points?.add(point);
    this.note(event);
  }

  finish(ending: Ending): void {
    const { run } = this;
    run.ending = ending;
    this.endedAt = formatLocalTime(new Date());
    const result = resultOf(run);
    if (!result || !run.evaluation || !this.profile) return;
    const isTuned = run.tuning && result.verdict === 'pass';
    const { points } = isTuned || result.antennas.length < 2 ? result : run.evaluation.pointsOfAllSets();
    this.points = new ShownPoints(this.profile, points, result.exposure);
  }

  head(): Head {
    const { evaluation, ending, replay, lot } = this.run;
    const result = resultOf(this.run);
    const standing = standingOf(this.run);
    const status = statusOf(this.run, standing);
    const { monitor, exposure = [] } = standing ?? {};
    // A monitor's result has few points, so it costs no more than the standing.
    const peak = monitor && (result ?? evaluation?.result())?.points.find((point) => point.source === 'measured');
    const doubts = result?.doubts ?? (evaluation && status.doubts > 0 ? evaluation.doubts() : []);
    const antenna = status.antenna !== null && `antenna set ${status.antenna}`;
    const alarm = [...this.alarms.values()].join(' ') || "RF was not seen to go off. Cut the radio's power.";
    const { done, given_up: givenUp, total } = status;
    const counts = `${done} of ${plural(total, 'point')}${givenUp > 0 ? `, ${givenUp} given up` : ''}`;
    return {
      kind: 'run',
      final: ending !== undefined,
      title: status.device ?? 'mpe-bench',
      subtitle: applicable([...describeRunFacts(status), antenna]).join(' · '),
      lot: lot ? describeLot(lot) : '',
      headline: headlineOf(status),
      rf: {
        words: `${describeRf(status)}${replay ? ' (recorded)' : ''}`,
        tone: status.rf_only_reported ? 'warn' : RF_TONES[status.rf],
      },
      alarm: status.rf === 'unconfirmed' ? `${replay ? 'Recorded: ' : ''}${alarm}` : '',
      activity: this.describeActivity(status),
      scope: this.describeScope(status),
      progress: monitor
        ? { words: describeReadings(monitor), done: 0, givenUp: 0, total: 0 }
        : { words: counts, done, givenUp, total },
      figures: standing ? figuresOf(standing, peak ?? this.points?.tightest) : [],
      worst: worstRows((peak ? new WorstPoints([peak]) : this.points?.worst)?.list(exposure) ?? []),
      exposure: barsOf(exposure, status.verdict === 'pass'),
      lists: [
        ...doubtList(doubts, status.phase === 'finished'),
        ...(result ? resultLists(result) : listOf('Warnings', 'warn', this.warnings)),
        ...listOf('Faults', 'warn', this.faults, this.faultCount),
      ],
      settings: ending?.tuned ? presentTuning(ending.tuned).table.slice(0, MOST_POINTS) : [],
      givenUp: this.givenUp,
      rowsNote: this.points?.note() ?? '',
      history: monitor && evaluation && historyOf(evaluation, monitor, peak),
    };
  }

  private note(event: RunEvent): void {
    switch (event.type) {
      case 'status':
        this.activity = event.message;
        break;
      case 'point':
        this.activity = describePoint(event.point);
        break;
      case 'trial':
        this.activity = describeTrial(event);
        break;
      case 'trace':
        this.trace = event;
        break;
      case 'rf':
        if (event.state === 'unconfirmed') this.alarms.set(event.radio, event.message ?? event.radio);
        else if (event.state === 'off' && event.verified) this.alarms.delete(event.radio);
        break;
      case 'fault': {
        const place = event.point ? `${describePoint(event.point)}: ` : '';
        this.addFault(`${place}${event.instrument}: ${event.message} (attempt ${event.attempt})`);
        break;
      }
      case 'missing': {
        const { transmitter, mode, freq_mhz: freqMhz } = event.point;
        this.addFault(`Given up: ${describePoint(event.point)}: ${event.reason}`);
        if (this.givenUp.length < MOST_GRID_CELLS) this.givenUp.push({ transmitter, mode, freqMhz });
        break;
      }
      case 'warning':
        if (this.warnings.length < MOST_LINES) this.warnings.push(event.message);
        break;
    }
  }

  private addFault(line: string): void {
    this.faultCount++;
    if (this.faults.unshift(line) > MOST_LINES) this.faults.pop();
  }

  private describeActivity({ phase, monitor }: Status): string {
    const tuned = this.run.ending?.tuned;
    if (phase === 'running') return this.activity;
    if (phase === 'aborted') return `Ended ${this.endedAt}; the terminal says why`;
    const subject = tuned ? presentTuning(tuned).summary : monitor?.point;
    return applicable([subject, `Final result, ${this.endedAt}`]).join(' · ');
  }

  private describeScope({ tuning, verdict, monitor }: Status): string {
    if (tuning && verdict === 'pass') return 'The figures are at the new settings. Prove them with a run.';
    if (tuning) return "The figures are at the profile's own settings, before any tuning.";
    const notMeasured = shortened(monitor?.not_measured ?? [], MOST_LINES);
    return notMeasured.length > 0 ? `Not measured: ${notMeasured.join('; ')}` : '';
  }
}

/** The chart follows the average that comes nearest to its limit. */
function historyOf(evaluation: Evaluation, monitor: MonitorSummary, peak?: ResultPoint): RunFrame['history'] {
  const index = worstAverageIndex(monitor);
  return {
    steps: (evaluation.monitorHistory() ?? []).map(({ from_s, to_s, low_dbm, high_dbm, averages_dbm, gap }) => ({
      fromS: from_s,
      toS: to_s,
      lowDbm: low_dbm,
      highDbm: high_dbm,
      averageDbm: averages_dbm[index] ?? null,
      gap,
    })),
    limitDbm: monitor.averages[index]?.limit_dbm ?? null,
    peakLimitDbm: peak ? limitOf(peak) : null,
  };
}
