import { byId, inReadingOrder } from './dom.js';

const NEAR_OR_OVER = ['over', 'doubt', 'under-1', 'under-2'];

/** Offers the values that the rows have in one data attribute, and returns the rows with the value that is chosen. */
function filterBy(rows: readonly HTMLElement[], attribute: 'transmitter' | 'mode'): HTMLElement[] {
  const select = byId(`by-${attribute}`) as HTMLSelectElement;
  const chosen = select.value;
  const values = [...new Set(['', ...rows.map((row) => row.dataset[attribute] ?? '')])];
  if (values.join() !== [...select.options].map((option) => option.value).join()) {
    const label = (value: string): string => inReadingOrder(value || `All ${attribute}s`);
    select.replaceChildren(...values.map((value) => new Option(label(value), value, false, value === chosen)));
  }
  return rows.filter((row) => select.value === '' || select.value === row.dataset[attribute]);
}

/** Hides the rows of the table of points that the user's filters exclude. */
export function applyFilters(): void {
  const rows = [...document.querySelectorAll<HTMLElement>('#points tbody tr')];
  const onlyNear = (byId('only-near') as HTMLInputElement).checked;
  const chosen = filterBy(filterBy(rows, 'transmitter'), 'mode');
  const shown = new Set(chosen.filter((row) => !onlyNear || NEAR_OR_OVER.includes(row.dataset.margin ?? '')));
  for (const row of rows) row.toggleAttribute('hidden', !shown.has(row));
  byId('shown').textContent = shown.size === rows.length ? '' : `${shown.size} of ${rows.length}`;
}
