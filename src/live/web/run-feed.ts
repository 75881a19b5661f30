import type { Update } from '../../evaluate/fold.js';
import type { TraceEvent } from '../../events/events.js';
import type { Lot } from '../../present/run-facts.js';
import { type Ending, type RunKind, type Status, statusOf } from '../status.js';
import type { Feed } from './clients.js';
import { analyserOf } from './panels.js';
import type { Layout, RunFrame } from './protocol.js';
import type { ShownPoints } from './shown-points.js';
import { type Head, ShownRun } from './shown-run.js';

const NO_POINTS: Layout = { columns: [], chains: [], modes: [], grids: [], charts: [] };

/** Feeds the pages with the latest run. Frames are made only when a page is due one. */
export class RunFeed implements Feed {
  readonly intervalMs = 10;
  private shown = new ShownRun({ replay: false });
  private head?: Head;

  get status(): Status {
    return statusOf(this.shown.run);
  }

  begin(kind: RunKind): void {
    this.head = undefined;
    this.shown = new ShownRun({ ...kind, lot: this.shown.run.lot });
  }

  update(update: Update): void {
    this.head = undefined;
    this.shown.update(update);
  }

  finish(ending: Ending): void {
    this.head = undefined;
    this.shown.finish(ending);
  }

  showLot(lot: Lot): void {
    this.head = undefined;
    this.shown.run.lot = lot;
  }

  reader(): () => RunFrame {
    let known: ShownPoints | undefined;
    let sent = 0;
    let sentTrace: TraceEvent | undefined;
    return () => {
      const { points, trace } = this.shown;
      this.head ??= this.shown.head();
      const afresh = points !== known;
      const rows = points?.from(afresh ? 0 : sent) ?? [];
      known = points;
      sent = points?.kept.length ?? 0;
      const analyser = trace && (afresh || trace !== sentTrace) ? analyserOf(trace) : undefined;
      sentTrace = trace;
      return { ...this.head, rows, analyser, ...(afresh && { layout: points?.layout ?? NO_POINTS }) };
    };
  }
}
