import { EMPTY, filter, merge, type Observable, tap } from 'rxjs';
import { applicable } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import type { Evaluation } from '../../evaluate/evaluation.js';
import type { Update } from '../../evaluate/fold.js';
import { formatDb } from '../../evaluate/format.js';
import type { MonitorSummary, ResultPoint, Standing } from '../../evaluate/result.js';
import type { RfEvent, RunEvent } from '../../events/events.js';
import { pointJudge } from '../../present/findings.js';
import { describeChains, monitorLines } from '../../present/monitor.js';
import { IN_DOUBT } from '../../present/outcome.js';
import { describePointOutcome } from '../../present/point-rows.js';
import { doubtLines } from '../../present/remarks.js';
import { describeTrial } from '../../present/tuning.js';
import { describeExposure, withLabels } from '../../present/verdict.js';
import { describePoint } from '../../profile/plan.js';
import { paced } from '../pace.js';
import { headlineOf, RF_WORDS, statusOf } from '../status.js';
import type { Branch } from '../view.js';
import { PointTable } from './point-table.js';
import { Progress } from './progress.js';
import { Screen } from './screen.js';
import { alarmLines, type Style } from './style.js';
import { titleLine } from './summary.js';

const REDRAW_MS = 50;
/** How often a monitor prints a plain line. */
const PLAIN_SAMPLE_MS = 1000;
const BELL = '\x07';

export interface TerminalOptions {
  /** The table of points fills in as they come. Without it, only the points that are in trouble are named. */
  rows: boolean;
  /** The rows are then at the profile's own settings, and no verdict is shown. */
  tuning?: boolean;
  /** The keys that work now, for the footer. */
  keys?(): string;
}

/** Prints events as they happen. On a terminal, a footer shows the progress and the verdict so far. */
export class TerminalView implements Branch {
  private readonly style: Style;
  private table?: PointTable;
  private activity = '';
  private lastSampleMs = Number.NEGATIVE_INFINITY;
  private readonly alarms = new Map<string, string>();
  private readonly doubtsPrinted = new Set<string>();
  private readonly judge = pointJudge();
  private readonly progress = new Progress();

  constructor(
    private readonly screen: Screen = new Screen(),
    private readonly options: TerminalOptions = { rows: true },
  ) {
    this.style = screen.style;
  }

  follow(updates: Observable<Update>): Observable<unknown> {
    const lines = updates.pipe(tap((update) => this.print(update)));
    const doubts = updates.pipe(
      filter(({ event, point }) => point !== undefined || event.type === 'doubt' || event.type === 'sample'),
      paced(REDRAW_MS),
      tap(({ evaluation }) => this.printDoubts(evaluation)),
    );
    const footer = updates.pipe(
      paced(REDRAW_MS),
      tap(({ evaluation }) => this.drawFooter(evaluation)),
    );
    return merge(lines, doubts, this.screen.interactive ? footer : EMPTY);
  }

  async finish(): Promise<void> {
    this.screen.setFooter([]);
    await this.screen.flush();
  }

  private print({ event, point, evaluation }: Update): void {
    const { screen, style } = this;
    if (!this.table) {
      this.table = new PointTable(evaluation.profile, style);
      screen.print(titleLine(evaluation.profile.device.name, evaluation, evaluation.provenance.simulated, style));
      if (this.options.tuning) screen.print("First, each point is measured at the profile's own setting.");
    }
    this.noteProgress(event);
    if (point) this.printPoint(point, this.table, evaluation);
    if (event.type === 'instrument') screen.print(style.dim(printable(`${event.name}: ${event.identity.text}`)));
    if (event.type === 'rf') this.printRf(event);
    if (event.type === 'missing') screen.print(style.tone('warn', printable(`missing: ${describePoint(event.point)}`)));
    if (event.type === 'fault') {
      const place = event.point ? `${describePoint(event.point)}: ` : '';
      screen.print(printable(`attempt ${event.attempt} failed: ${place}${event.instrument}: ${event.message}`));
    }
    if (event.type === 'sample' && !screen.interactive && event.at_ms - this.lastSampleMs >= PLAIN_SAMPLE_MS) {
      this.lastSampleMs = event.at_ms;
      screen.print(this.footerLines(evaluation, evaluation.standing()).join('; '));
    }
  }

  private noteProgress(event: RunEvent): void {
    if (event.type === 'status') {
      this.activity = event.message;
      this.progress.interrupt();
    } else if (event.type === 'point') {
      this.activity = describePoint(event.point);
      this.progress.visit(event);
    } else if (event.type === 'trial') this.activity = describeTrial(event);
  }

  private printPoint(point: ResultPoint, table: PointTable, evaluation: Evaluation): void {
    const { screen, style } = this;
    const { rows } = this.options;
    const finding = this.judge(point);
    if (rows) screen.print(table.lines(point, finding).join('\n'));
    else if (finding.outcome.severity >= IN_DOUBT.severity) {
      const outcome = style.outcome(finding.outcome, printable(describePointOutcome(point, finding)));
      screen.print(`${outcome}: ${printable(describePoint(point))}`);
    }
    if (screen.interactive || !this.progress.takeLogLine()) return;
    const standing = evaluation.standing();
    screen.print(`[${standing.done}/${standing.total}] ${this.verdictSoFar(evaluation, standing)}`);
  }

  private printRf({ radio, state, message }: RfEvent): void {
    const { screen, style, alarms } = this;
    if (state === 'unconfirmed') {
      const alarm = message ?? `RF OFF IS NOT CONFIRMED: ${radio}`;
      if (alarms.get(radio) !== alarm)
        screen.print(`${screen.interactive ? BELL : ''}${alarmLines(alarm, style)}\n`, true);
      alarms.set(radio, alarm);
    } else if (state === 'off' && alarms.delete(radio)) screen.print(printable(`${radio}: RF is off after all.`), true);
    else if (message) screen.print(style.tone('fail', printable(message)), true);
  }

  /** Prints each kind of doubt once, and again if it starts to bar the pass. The result lists them all. */
  private printDoubts(evaluation: Evaluation): void {
    for (const doubt of evaluation.doubts()) {
      const kind = `${doubt.code} ${doubt.bars_pass}`;
      if (this.doubtsPrinted.has(kind)) continue;
      this.doubtsPrinted.add(kind);
      this.screen.print(`${this.style.tone('warn', 'doubt')} ${printable(doubtLines([doubt]).join(''))}`);
    }
  }

  private drawFooter(evaluation: Evaluation): void {
    const { style, alarms } = this;
    const standing = evaluation.standing();
    const rf = style.tone(standing.rf === 'off' ? 'open' : 'fail', RF_WORDS[standing.rf]);
    const alarm = style.alarm(
      ` ${RF_WORDS.unconfirmed}: cut the power of ${printable([...alarms.keys()].join(', '))} `,
    );
    const activity = alarms.size > 0 ? alarm : `${rf}  ${style.dim(printable(this.activity))}`;
    this.screen.setFooter(['', ...this.footerLines(evaluation, standing), activity]);
  }

  private footerLines(evaluation: Evaluation, standing: Standing): string[] {
    const { monitor } = standing;
    const progress = monitor
      ? [describePresentPower(monitor), ...monitorLines(monitor)]
      : [`${this.progress.bar(standing)}  ${this.style.dim(this.options.keys?.() ?? '')}`];
    return [...progress, this.verdictSoFar(evaluation, standing)];
  }

  private verdictSoFar(evaluation: Evaluation, standing: Standing): string {
    const { tuning } = this.options;
    const { words, tone, labels } = headlineOf(statusOf({ replay: false, tuning, evaluation }, standing));
    const figure = !tuning && describeExposure(standing.exposure);
    return applicable([this.style.tone(tone, withLabels(words, labels)), figure && printable(figure)]).join(', ');
  }
}

function describePresentPower({ in_gap, present_dbm, present_chains_dbm, peak_dbm }: MonitorSummary): string {
  if (in_gap || present_dbm === null) return 'no readings are arriving';
  const chains = printable(describeChains(present_chains_dbm));
  return `now ${formatDb(present_dbm)} dBm (${chains}), peak ${formatDb(peak_dbm ?? present_dbm)} dBm`;
}
