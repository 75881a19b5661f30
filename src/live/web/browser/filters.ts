import { byId, setContent } from './dom.js';

const NEAR_OR_OVER = ['over', 'doubt', 'under-1', 'under-2'];

/** Offers the values that the rows have in one data attribute, and returns the rows with the value that is chosen. */
function filterBy(rows: readonly HTMLElement[], attribute: 'transmitter' | 'mode'): HTMLElement[] {
  const select = byId(`by-${attribute}`) as HTMLSelectElement;
  const chosen = select.value;
  const values = new Set(['', ...rows.map((row) => row.dataset[attribute] ?? '')]);
  setContent(
    select,
    [...values].map((value) => ({ tag: 'option', attributes: { value }, children: [value || `All ${attribute}s`] })),
  );
  select.value = values.has(chosen) ? chosen : '';
  return rows.filter((row) => select.value === '' || select.value === row.dataset[attribute]);
}

/** Hides the rows of the table of points that the user's filters exclude. */
export function applyFilters(): void {
  const rows = [...document.querySelectorAll<HTMLElement>('#points tbody tr')];
  const onlyNear = (byId('only-near') as HTMLInputElement).checked;
  const chosen = filterBy(filterBy(rows, 'transmitter'), 'mode');
  const shown = new Set(chosen.filter((row) => !onlyNear || NEAR_OR_OVER.includes(row.dataset.margin ?? '')));
  for (const row of rows) row.hidden = !shown.has(row);
  setContent(byId('shown'), [shown.size === rows.length ? '' : `${shown.size} of ${rows.length}`]);
}
