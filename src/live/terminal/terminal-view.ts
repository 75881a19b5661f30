import { merge, type Observable, tap } from 'rxjs';
import { presentItems } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import type { Evaluation } from '../../evaluate/evaluation.js';
import type { Update } from '../../evaluate/fold.js';
import { formatDb } from '../../evaluate/format.js';
import type { MonitorSummary, ResultPoint, Standing } from '../../evaluate/result.js';
import type { RfEvent } from '../../events/events.js';
import { worstMarginFinder } from '../../present/margins.js';
import { describeChains, monitorLines } from '../../present/monitor.js';
import { IN_DOUBT } from '../../present/outcome.js';
import { describePointOutcome } from '../../present/point-rows.js';
import { describeActivity, describeFault } from '../../present/progress.js';
import { doubtLines } from '../../present/remarks.js';
import { describeExposure, withLabels } from '../../present/verdict.js';
import { describePoint } from '../../profile/plan.js';
import { RF_WORDS, statusHeadline } from '../headline.js';
import { runStatus } from '../status.js';
import { throttleRedraws } from '../throttling.js';
import type { RunObserver } from '../view.js';
import { PointTable } from './point-table.js';
import { Progress } from './progress.js';
import { titleLine } from './result-lines.js';
import { Screen } from './screen.js';
import { alarmLines, type Style } from './style.js';

const REDRAW_MS = 50;
/** Where there is no footer, a monitor prints a line this often. */
const MONITOR_LINE_MS = 1000;
const BELL = '\x07';

export interface TerminalOptions {
  /** The table of points fills in as they come. Without it, only the points that fail or are in doubt are named. */
  rows: boolean;
  /** The rows are then at the profile's own settings, and no verdict is shown. */
  tuning?: boolean;
  /** The keys that work now, for the footer. */
  keys?(): string;
}

/** Prints events as they happen. On a terminal, a footer shows the progress and the verdict so far. */
export class TerminalView implements RunObserver {
  private readonly style: Style;
  private table?: PointTable;
  private activity = '';
  private lastSampleMs = Number.NEGATIVE_INFINITY;
  private readonly alarms = new Map<string, string>();
  private readonly doubtsPrinted = new Set<string>();
  private readonly worstMarginAt = worstMarginFinder();
  private readonly progress = new Progress();

  constructor(
    private readonly screen: Screen = new Screen(),
    private readonly options: TerminalOptions = { rows: true },
  ) {
    this.style = screen.style;
  }

  follow(updates: Observable<Update>): Observable<unknown> {
    const lines = updates.pipe(tap((update) => this.print(update)));
    const redraws = updates.pipe(
      throttleRedraws(REDRAW_MS),
      tap(({ evaluation }) => {
        this.printDoubts(evaluation);
        if (this.screen.interactive) this.drawFooter(evaluation);
      }),
    );
    return merge(lines, redraws);
  }

  async finish(): Promise<void> {
    this.screen.setFooter([]);
    await this.screen.flush();
  }

  private print({ event, point, evaluation }: Update): void {
    const { screen, style } = this;
    if (!this.table) {
      this.table = new PointTable(evaluation.profile, style);
      screen.print(titleLine(evaluation.profile.device.name, evaluation.provenance, style));
      if (this.options.tuning) screen.print("First, each point is measured at the profile's own setting.");
    }
    this.activity = describeActivity(event) ?? this.activity;
    if (event.type === 'status') this.progress.excludeStep();
    if (event.type === 'point') this.progress.beginStep(event);
    if (point) this.printPoint(point, this.table, evaluation);
    if (event.type === 'instrument') screen.print(style.dim(printable(`${event.name}: ${event.identity.text}`)));
    if (event.type === 'rf') this.printRf(event);
    if (event.type === 'missing') screen.print(style.tone('warn', printable(`missing: ${describePoint(event.point)}`)));
    if (event.type === 'fault') screen.print(printable(describeFault(event)));
    if (event.type === 'sample' && !screen.interactive && event.at_ms - this.lastSampleMs >= MONITOR_LINE_MS) {
      this.lastSampleMs = event.at_ms;
      screen.print(this.footerLines(evaluation, evaluation.standing()).join('; '));
    }
  }

  private printPoint(point: ResultPoint, table: PointTable, evaluation: Evaluation): void {
    const { screen, style } = this;
    const { rows } = this.options;
    const margin = this.worstMarginAt(point);
    if (rows) screen.print(table.lines(point, margin).join('\n'));
    else if (margin.outcome.severity >= IN_DOUBT.severity) {
      const outcome = style.outcome(margin.outcome, printable(describePointOutcome(point, margin)));
      screen.print(`${outcome}: ${printable(describePoint(point))}`);
    }
    if (screen.interactive || !this.progress.takeLogLine()) return;
    const soFar = evaluation.standing();
    screen.print(`[${soFar.done}/${soFar.total}] ${this.verdictSoFar(evaluation, soFar)}`);
  }

  private printRf({ radio, state, message }: RfEvent): void {
    const { screen, style, alarms } = this;
    if (state === 'unconfirmed') {
      const alarm = message ?? `RF OFF IS NOT CONFIRMED: ${radio}`;
      if (alarms.get(radio) !== alarm)
        screen.print(`${screen.interactive ? BELL : ''}${alarmLines(alarm, style)}\n`, true);
      alarms.set(radio, alarm);
    } else if (state === 'off' && alarms.delete(radio)) screen.print(printable(`${radio}: RF is now off.`), true);
    else if (message) screen.print(style.tone('fail', printable(message)), true);
  }

  /** Prints each kind of doubt once, and again if it starts to prevent a pass. The result lists them all. */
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
    const soFar = evaluation.standing();
    const rf = style.tone(soFar.rf === 'off' ? 'open' : 'fail', RF_WORDS[soFar.rf]);
    const alarm = style.alarm(
      ` ${RF_WORDS.unconfirmed}: cut the power of ${printable([...alarms.keys()].join(', '))} `,
    );
    const activity = alarms.size > 0 ? alarm : `${rf}  ${style.dim(printable(this.activity))}`;
    this.screen.setFooter(['', ...this.footerLines(evaluation, soFar), activity]);
  }

  private footerLines(evaluation: Evaluation, soFar: Standing): string[] {
    const { monitor } = soFar;
    const progress = monitor
      ? [describePresentPower(monitor), ...monitorLines(monitor)]
      : [`${this.progress.bar(soFar)}  ${this.style.dim(this.options.keys?.() ?? '')}`];
    return [...progress, this.verdictSoFar(evaluation, soFar)];
  }

  private verdictSoFar(evaluation: Evaluation, soFar: Standing): string {
    const { tuning } = this.options;
    const { words, tone, labels } = statusHeadline(runStatus({ replay: false, tuning, evaluation }, soFar));
    const figure = !tuning && describeExposure(soFar.exposure);
    return presentItems([this.style.tone(tone, withLabels(words, labels)), figure && printable(figure)]).join(', ');
  }
}

function describePresentPower({ in_gap, present_dbm, present_chains_dbm, peak_dbm }: MonitorSummary): string {
  if (in_gap || present_dbm === null) return 'no readings are arriving';
  const chains = printable(describeChains(present_chains_dbm));
  return `now ${formatDb(present_dbm)} dBm (${chains}), peak ${formatDb(peak_dbm ?? present_dbm)} dBm`;
}
