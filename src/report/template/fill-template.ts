import { type IPatch, PatchType, patchDocument } from 'docx';
import { MpeError } from '../../common/errors.js';
import { distinct } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { closestName } from '../../yaml/fields.js';
import { buildExhibit, REQUIRED_SECTIONS, SECTION_NAMES, type SectionName } from '../exhibit.js';
import type { RenderedFile } from '../model.js';
import { renderDocx } from '../render/docx.js';
import { DocxBlocks } from '../render/docx-blocks.js';
import { simulationNoticeParagraph } from '../render/docx-elements.js';
import type { ExhibitData } from '../sections/exhibit-data.js';
import { reportFieldValues } from '../sections/report-fields.js';
import { isolateMarker, markerParagraph, placeholderName, replacePlaceholders } from './placeholders.js';
import { BODY, WordPackage } from './word-package.js';

/** This placeholder is replaced by every section that has no placeholder of its own. */
const ALL_SECTIONS = 'exhibit';
const SECTION_PLACEHOLDERS = [ALL_SECTIONS, ...SECTION_NAMES];
/** Private-use characters enclose the markers that the library replaces, so that no text of the user's is taken for one. */
const DELIMITERS = { start: '\uf8f0', end: '\uf8f1' };

function marker(name: string): string {
  return DELIMITERS.start + name + DELIMITERS.end;
}

/** Fills in the text placeholders, and turns those of sections into markers. Returns the names of both kinds, in order. */
function fillText(template: WordPackage, path: string, values: Record<string, string | undefined>): string[] {
  const known = [...SECTION_PLACEHOLDERS, ...Object.keys(values)];
  const used: string[] = [];
  for (const part of template.textParts()) {
    template.edit(part, (xml) =>
      replacePlaceholders(xml, (placeholder) => {
        const name = placeholderName(placeholder);
        const refusal = (cause: string): MpeError =>
          new MpeError('TEMPLATE_INVALID', `${path}: ${quote(placeholder)} ${cause}`);
        if (!known.includes(name))
          throw refusal(
            `is not a known placeholder; did you mean {{${closestName(name, known)}}}? There are: ${known.join(', ')}`,
          );
        const isSection = SECTION_PLACEHOLDERS.includes(name);
        if (isSection && (part !== BODY || used.includes(name)))
          throw refusal(
            'is a section, so it must appear once, in the main text, and not in a header, footer or text box',
          );
        used.push(name);
        return isSection ? marker(name) : (values[name] ?? '');
      }),
    );
  }
  if (used.length === 0)
    throw new MpeError(
      'TEMPLATE_INVALID',
      `${path}: it has no placeholder; type {{${ALL_SECTIONS}}} where the exhibit is to go`,
    );
  return used;
}

/** Decides which sections go at which marker. A required section that the template leaves out goes at its end. */
function assignSections(template: WordPackage, used: readonly string[]): Map<string, SectionName[]> {
  const hasAll = used.includes(ALL_SECTIONS);
  const rest = SECTION_NAMES.filter((name) => !used.includes(name) && (hasAll || REQUIRED_SECTIONS.includes(name)));
  if (!hasAll) template.addToBody(markerParagraph(marker(ALL_SECTIONS)));
  const names = distinct([...used, ALL_SECTIONS]).filter((name) => SECTION_PLACEHOLDERS.includes(name));
  for (const name of names) template.edit(BODY, (xml) => isolateMarker(xml, marker(name)));
  return new Map(names.map((name) => [name, name === ALL_SECTIONS ? rest : [name as SectionName]]));
}

/** Writes the exhibit into a laboratory's own Word document, and keeps its styles, headers and text. */
export async function fillTemplate(path: string, data: ExhibitData): Promise<RenderedFile> {
  const template = WordPackage.read(path);
  const values = reportFieldValues(data);
  const used = fillText(template, path, values);
  const sectionsByMarker = assignSections(template, used);
  const { document, sections } = buildExhibit(data, [...sectionsByMarker.values()].flat());
  const emptyExhibit = await renderDocx({ ...document, blocks: [] }, {});
  template.addMissingStyles(emptyExhibit.content as Uint8Array);

  const converter = new DocxBlocks(document, data.options.fonts);
  const patches: Record<string, IPatch> = {};
  for (const [name, sectionNames] of sectionsByMarker) {
    const blocks = sectionNames.flatMap((section) => sections.get(section) ?? []);
    const children = await converter.convert(blocks, template.textWidthAt(marker(name)));
    patches[name] = { type: PatchType.DOCUMENT, children };
  }
  if (document.simulationNotice) {
    template.addToEveryFooter(markerParagraph(marker('notice')));
    patches.notice = { type: PatchType.DOCUMENT, children: [simulationNoticeParagraph(document.simulationNotice)] };
  }
  const options = { data: template.bytes(), patches, placeholderDelimiters: DELIMITERS, recursive: false };
  const content = await patchDocument({ outputType: 'uint8array', ...options }).catch(() => {
    throw new MpeError('TEMPLATE_INVALID', `${path}: the document is damaged; open it in Word and save it again`);
  });
  const empty = distinct(used).filter((name) => name in values && !values[name]);
  const unfilled = empty.map((name) => `{{${name}}} has no value, and is left empty`);
  return { content, warnings: [...unfilled, ...converter.warnings()] };
}
