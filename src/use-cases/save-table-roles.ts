import { realpathSync } from 'node:fs';
import { isMap, parseDocument, stringify } from 'yaml';
import { writeAtomically } from '../common/files.js';
import { YamlFile } from '../yaml/yaml-file.js';

/** Adds roles to the `table.columns` of a profile file, and keeps the rest of it, comments included. */
export function saveTableRoles(path: string, columns: Record<string, string>): void {
  const { text } = YamlFile.read(path, 'PROFILE_INVALID');
  const document = parseDocument(text, { merge: true });
  const isFlow = isMap(document.contents) && document.contents.flow;
  let saved = `${text.trimEnd()}\n\n${stringify({ table: { columns } })}`;
  // Appending leaves every line as it was typed, but works only for a new key at the end of a plain file.
  if (isFlow || document.has('table') || parseDocument(saved).errors.length > 0) {
    for (const [column, role] of Object.entries(columns)) document.setIn(['table', 'columns', column], role);
    saved = isFlow
      ? `${JSON.stringify(document, null, 2)}\n`
      : document.toString({ lineWidth: 0, flowCollectionPadding: false });
  }
  writeAtomically(realpathSync(path), text.includes('\r\n') ? saved.replace(/\r?\n/g, '\r\n') : saved);
}
