import type { Layout, PointRow } from '../protocol.js';
import { byId, inReadingOrder, make, setText, toned } from './dom.js';

/** The table is laid out in blocks, so that a new row costs the same however many there are. */
const BLOCK_ROWS = 20;

const NEAR_OR_OVER: PointRow['margin']['room'][] = ['over', 'doubt', 'tight', 'near'];

const byTransmitter = byId('by-transmitter') as HTMLSelectElement;
const byMode = byId('by-mode') as HTMLSelectElement;
const onlyNear = byId('only-near') as HTMLInputElement;

let rows: PointRow[] = [];
let modesOf: Layout['modes'] = [];
let shown = 0;

byId('filters').addEventListener('change', refill);

/** The user's choice of filters is kept, where the new layout has it too. */
export function layOutTable({ columns, modes }: Pick<Layout, 'columns' | 'modes'>): void {
  rows = [];
  modesOf = modes;
  byId('columns').replaceChildren(...columns.map((column) => make('th', '', column)));
  byId('table').style.setProperty('--columns', String(columns.length));
  offer(
    byTransmitter,
    'All transmitters',
    modes.map(({ transmitter }) => transmitter),
  );
  refill();
}

export function addToTable(more: readonly PointRow[]): void {
  rows.push(...more);
  show(more);
}

function offer(select: HTMLSelectElement, all: string, names: readonly string[]): void {
  const chosen = select.value;
  select.replaceChildren(
    new Option(all, ''),
    ...[...new Set(names)].map((name) => new Option(inReadingOrder(name), name)),
  );
  select.value = names.includes(chosen) ? chosen : '';
}

function fits(select: HTMLSelectElement, name: string): boolean {
  return select.value === '' || select.value === name;
}

function refill(): void {
  offer(
    byMode,
    'All modes',
    modesOf.flatMap(({ transmitter, names }) => (fits(byTransmitter, transmitter) ? names : [])),
  );
  for (const block of byId('table').querySelectorAll('tbody')) block.remove();
  shown = 0;
  show(rows);
}

function blockWithRoom(): Element {
  const last = byId('table').lastElementChild;
  const hasRoom = last?.tagName === 'TBODY' && last.childElementCount < BLOCK_ROWS;
  return hasRoom ? last : byId('table').appendChild(make('tbody', ''));
}

function show(more: readonly PointRow[]): void {
  for (const { transmitter, mode, margin, tone, cells } of more) {
    const near = NEAR_OR_OVER.includes(margin.room);
    if (!fits(byTransmitter, transmitter) || !fits(byMode, mode) || (onlyNear.checked && !near)) continue;
    blockWithRoom().append(toned(tone, make('tr', '', ...cells.map((cell) => make('td', '', cell)))));
    shown++;
  }
  byId('points-card').hidden = rows.length === 0;
  setText('shown', shown === rows.length ? '' : `${shown} of ${rows.length}`);
}
