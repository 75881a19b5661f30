import type { GivenUp, GridLayout, PointRow } from '../protocol.js';
import { make } from './dom.js';

/** The least width of a cell, and what it takes where there is room. */
const LEAST_CELL_REM = 1.3;
const EASY_CELL_REM = 2.7;
const MODE_NAME_REM = 7;

/** One transmitter's margins, channel by mode. A cell stays empty until its point is read. */
export class MarginGrid {
  private readonly cells = new Map<string, HTMLElement>();

  constructor(parent: HTMLElement, { transmitter, modes }: GridLayout) {
    const across = 1 / Math.min(...modes.flatMap((mode) => mode.cells.map(({ from, to }) => to - from)));
    const rows = modes.map(({ name, cells }) => {
      const lane = make('div', 'lane');
      lane.style.minWidth = `${across * LEAST_CELL_REM}rem`;
      for (const { freqMhz, label, from, to } of cells) {
        const cell = lane.appendChild(make('div', 'cell', make('small', '', label), make('b', '')));
        Object.assign(cell.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
        this.cells.set(`${name}\n${freqMhz}`, cell);
      }
      return make('div', 'mode', make('span', '', name), lane);
    });
    const grid = parent.appendChild(make('div', 'grid', make('h3', '', transmitter), ...rows));
    grid.style.flexBasis = `${MODE_NAME_REM + across * EASY_CELL_REM}rem`;
  }

  add({ mode, freqMhz, margin }: PointRow): void {
    const cell = this.cells.get(`${mode}\n${freqMhz}`);
    if (!cell) return;
    cell.dataset.room = margin.room;
    cell.classList.toggle('doubted', margin.doubted);
    cell.title = margin.note;
    cell.lastElementChild?.replaceChildren(margin.figure);
  }

  markGivenUp({ mode, freqMhz }: GivenUp): void {
    const cell = this.cells.get(`${mode}\n${freqMhz}`);
    if (!cell || cell.dataset.room) return;
    cell.dataset.room = 'given-up';
    cell.title = 'This point was given up.';
    cell.lastElementChild?.replaceChildren('×');
  }
}
