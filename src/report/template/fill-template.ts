import { type IPatch, PatchType, patchDocument } from 'docx';
import { MpeError } from '../../common/errors.js';
import { distinct } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { nearest } from '../../yaml/fields.js';
import { buildExhibit, REQUIRED_SECTIONS, SECTION_NAMES, type SectionName } from '../exhibit.js';
import type { Rendered } from '../model.js';
import { LACKING_IN_DOCX, noticeParagraph, renderDocx } from '../render/docx.js';
import { DocxBlocks } from '../render/docx-blocks.js';
import { Fonts } from '../render/fonts.js';
import { particularsOf } from '../sections/cover.js';
import type { ExhibitData } from '../sections/exhibit-data.js';
import { isolateMarker, markerParagraph, placeholderName, replacePlaceholders } from './placeholders.js';
import { BODY, WordPackage } from './word-package.js';

/** Stands for every section that has no placeholder of its own. */
const ALL_SECTIONS = 'exhibit';
/** Private-use characters enclose the markers that the library replaces, so that no text of the user's is taken for one. */
const DELIMITERS = { start: '\uf8f0', end: '\uf8f1' };

function markerOf(name: string): string {
  return DELIMITERS.start + name + DELIMITERS.end;
}

/** Fills in the text placeholders, and turns those of sections into markers. Returns the names of both kinds, in order. */
function fillText(template: WordPackage, path: string, values: Record<string, string | undefined>): string[] {
  const sections = [ALL_SECTIONS, ...SECTION_NAMES];
  const known = [...sections, ...Object.keys(values)];
  const used: string[] = [];
  for (const part of template.textParts()) {
    template.edit(part, (xml) =>
      replacePlaceholders(xml, (placeholder) => {
        const name = placeholderName(placeholder);
        const refusal = (cause: string): MpeError =>
          new MpeError('TEMPLATE_INVALID', `${path}: ${quote(placeholder)} ${cause}`);
        if (!known.includes(name))
          throw refusal(
            `is not a known placeholder; did you mean {{${nearest(name, known)}}}? There are: ${known.join(', ')}`,
          );
        const isSection = sections.includes(name);
        if (isSection && (part !== BODY || used.includes(name)))
          throw refusal(
            'stands for a section, so it must appear once, in the main text, and not in a header, footer or text box',
          );
        used.push(name);
        return isSection ? markerOf(name) : (values[name] ?? '');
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

/** Decides which sections go at which marker. A required section that the template does not place goes at the end. */
function placeSections(template: WordPackage, used: readonly string[]): Map<string, SectionName[]> {
  const rest = SECTION_NAMES.filter((name) => !used.includes(name));
  const places = new Map<string, SectionName[]>();
  for (const name of used) {
    const sections = name === ALL_SECTIONS ? rest : SECTION_NAMES.filter((each) => each === name);
    if (name !== ALL_SECTIONS && sections.length === 0) continue;
    places.set(name, sections);
    template.edit(BODY, (xml) => isolateMarker(xml, markerOf(name)));
  }
  if (places.has(ALL_SECTIONS)) return places;
  template.edit(BODY, (xml) => {
    const end = xml.lastIndexOf('<w:sectPr');
    return xml.slice(0, end) + markerParagraph(markerOf(ALL_SECTIONS)) + xml.slice(end);
  });
  return places.set(
    ALL_SECTIONS,
    rest.filter((name) => REQUIRED_SECTIONS.includes(name)),
  );
}

/** Writes the exhibit into a laboratory's own Word document, whose styles, headers and text stay. */
export async function fillTemplate(path: string, data: ExhibitData): Promise<Rendered> {
  const template = WordPackage.read(path);
  const values = Object.fromEntries(particularsOf(data).map(({ name, value }) => [name, value]));
  const used = fillText(template, path, values);
  const places = placeSections(template, used);
  const { document, blocksOf } = buildExhibit(data, [...places.values()].flat());
  const ownStyles = await renderDocx({ ...document, blocks: [] }, {});
  template.adoptStyles(WordPackage.of(ownStyles.content as Uint8Array));

  const fonts = new Fonts(data.options.fonts);
  const blocks = new DocxBlocks(document, fonts);
  const patches: Record<string, IPatch> = {};
  for (const [name, sections] of places) {
    const children = await blocks.elements(sections.flatMap(blocksOf), template.textWidthAt(markerOf(name)));
    patches[name] = { type: PatchType.DOCUMENT, children };
  }
  if (document.mark) {
    template.addToEveryFooter(markerParagraph(markerOf('mark')));
    patches.mark = { type: PatchType.DOCUMENT, children: [noticeParagraph(document.mark.notice)] };
  }
  const options = { data: template.bytes(), patches, placeholderDelimiters: DELIMITERS, recursive: false };
  const content = await patchDocument({ outputType: 'uint8array', ...options }).catch(() => {
    throw new MpeError('TEMPLATE_INVALID', `${path}: the document is damaged; open it in Word and save it again`);
  });
  const empty = distinct(used).filter((name) => name in values && !values[name]);
  const unfilled = empty.map((name) => `{{${name}}} has no value, and is left empty`);
  return { content, warnings: [...unfilled, ...fonts.warnings(LACKING_IN_DOCX)] };
}
