import { presentItems } from '../../common/lists.js';
import type { Update } from '../../evaluate/fold.js';
import type { ResultPoint, Standing } from '../../evaluate/result.js';
import type { RunEvent, TraceEvent } from '../../events/events.js';
import { describeActivity, describeFault } from '../../present/progress.js';
import { narrowProfile } from '../../profile/markets-and-antennas.js';
import { describePoint, type PointIdentity } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import { figuresSoFar, type RunState, resultToShow, tunedResult } from '../status.js';
import { analyserCharts, historyChart } from './charts.js';
import { doubtList, exposureBars, figures, MAX_LINES, resultLists, textList } from './panels.js';
import { pointParts, settingsTable } from './point-parts.js';
import type { Frame, Parts } from './protocol.js';
import { describeRunEnd, verdictFrame } from './verdict-panel.js';

/** These events are frequent, so unless one completes a point, only the verdict's panel is rendered again. */
const PROGRESS_EVENTS: RunEvent['type'][] = ['status', 'point', 'rf', 'wire', 'provisional', 'reading', 'trial'];

/** Collects what the page shows of one run, at little cost for each event, and renders it when a frame is due. */
export class RunPage {
  /** This has the modes of every antenna set. */
  private profile?: Profile;
  private points: ResultPoint[] = [];
  private readonly givenUp: PointIdentity[] = [];
  private readonly warnings: string[] = [];
  /** The latest faults, newest first. */
  private readonly faults: string[] = [];
  private faultCount = 0;
  private trace?: TraceEvent;
  private activity = 'starting';
  private details?: Parts;

  add({ event, point, evaluation }: Update): void {
    this.activity = describeActivity(event) ?? this.activity;
    if (point || !PROGRESS_EVENTS.includes(event.type)) this.details = undefined;
    if (point) this.points.push(point);
    if (event.type === 'start') {
      this.profile = narrowProfile(event.profile, event.covers ?? {});
      // These are the declared points, which no later event brings.
      this.points = evaluation.pointsOfAllSets().points;
    }
    if (event.type === 'trace') this.trace = event;
    if (event.type === 'warning' && this.warnings.length < MAX_LINES) this.warnings.push(event.message);
    if (event.type === 'fault') this.addFault(describeFault(event));
    if (event.type === 'missing') {
      this.addFault(`given up: ${describePoint(event.point)}: ${event.reason}`);
      this.givenUp.push(event.point);
    }
  }

  finish(run: RunState): void {
    this.activity = describeRunEnd(run, new Date());
    this.details = undefined;
  }

  render(run: RunState): Frame {
    const soFar = figuresSoFar(run);
    const frame = verdictFrame(run, soFar, this.activity);
    this.details ??= this.renderDetails(run, soFar);
    return { ...frame, parts: { ...frame.parts, ...this.details } };
  }

  private addFault(line: string): void {
    this.faultCount++;
    if (this.faults.unshift(line) > MAX_LINES) this.faults.pop();
  }

  private renderDetails(run: RunState, soFar: Standing | undefined): Parts {
    const { evaluation, conclusion } = run;
    const { exposure = [], monitor } = soFar ?? {};
    const result = resultToShow(run);
    // A later doubt may change a point that was collected, and a monitor's peak changes with every sample.
    const current = tunedResult(run) ?? (result || monitor ? evaluation?.pointsOfAllSets() : undefined);
    const points = current?.points ?? this.points;
    const peak = monitor && points.find((point) => point.source === 'measured');
    const {
      reasons = [],
      lists = textList('Warnings', 'warn', this.warnings),
      notes = [],
    } = result ? resultLists(result) : {};
    return {
      figures: soFar ? figures(soFar, monitor ? presentItems([peak]) : points) : [],
      settings: settingsTable(conclusion?.tuned),
      reasons,
      lists: [
        ...doubtList(result?.doubts ?? evaluation?.doubts() ?? [], result !== undefined),
        ...lists,
        ...textList('Faults, newest first', 'warn', this.faults, this.faultCount),
      ],
      notes,
      exposure: exposureBars(exposure, result?.verdict === 'pass'),
      analyser: this.trace ? analyserCharts(this.trace) : [],
      ...pointParts(this.profile, points, this.givenUp, exposure),
      ...(monitor && {
        grids: [],
        charts: [historyChart(evaluation?.monitorHistory() ?? [], monitor, peak)],
        'points-unit': ['the peak, in dBm'],
      }),
    };
  }
}
