import { strFromU8, strToU8, type Unzipped, unzipSync, zipSync } from 'fflate';
import { formatBytes } from '../../common/bounds.js';
import { MpeError } from '../../common/errors.js';
import { readBounded } from '../../common/files.js';
import { TEXT_WIDTH } from '../theme.js';

export const BODY = 'word/document.xml';
const STYLES = 'word/styles.xml';
const CONTENT_TYPES = '[Content_Types].xml';
/** The limit holds both for the file and for its unpacked parts. */
const MAX_TEMPLATE_BYTES = 64 * 1024 * 1024;
const WORD_NAMESPACE = 'http://schemas.openxmlformats.org/wordprocessingml/2006/main';
const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const STYLE = /<w:style .*?<\/w:style>/gs;

function attribute(xml: string, pattern: string): string {
  return new RegExp(`${pattern}="([^"]*)"`).exec(xml)?.[1] ?? '';
}

function styleName(style: string): string {
  return attribute(style, '<w:name w:val').toLowerCase();
}

/** Edits the XML parts of a .docx file, for the changes that the `docx` library cannot make. */
export class WordPackage {
  private constructor(private readonly parts: Unzipped) {}

  /** Reads a .docx or .dotx file. */
  static read(path: string): WordPackage {
    const bytes = readBounded(path, MAX_TEMPLATE_BYTES);
    const refusal = (cause: string): MpeError => new MpeError('TEMPLATE_INVALID', `${path}: ${cause}`);
    const notWord = refusal(
      'this is not a Word document that can be filled; save it from Word as .docx, with no password',
    );
    let unpackedBytes = 0;
    let opened: WordPackage;
    try {
      const filter = ({ originalSize }: { originalSize: number }): boolean => {
        unpackedBytes += originalSize;
        return unpackedBytes <= MAX_TEMPLATE_BYTES;
      };
      opened = new WordPackage(unzipSync(bytes, { filter }));
    } catch {
      throw notWord;
    }
    if (unpackedBytes > MAX_TEMPLATE_BYTES)
      throw refusal(`it unpacks to more than the limit of ${formatBytes(MAX_TEMPLATE_BYTES)}`);
    opened.edit(CONTENT_TYPES, (xml) => xml.replace('.template.main+xml', '.document.main+xml'));
    const body = opened.text(BODY);
    const isDocument = opened.text(CONTENT_TYPES).includes('.document.main+xml');
    if (!isDocument || !body.includes(WORD_NAMESPACE) || !body.includes('</w:body>')) throw notWord;
    // A document may omit the settings of its last section. The methods below rely on them, so empty ones are added.
    opened.edit(BODY, (xml) =>
      xml
        .replace(/<w:sectPr([^>]*)\/>/g, '<w:sectPr$1></w:sectPr>')
        .replace(/(?<!<\/w:sectPr>\s*)<\/w:body>/, '<w:sectPr></w:sectPr>$&'),
    );
    return opened;
  }

  /** Returns the parts that hold text which a reader sees. The body is first. */
  textParts(): string[] {
    return [
      BODY,
      ...Object.keys(this.parts).filter((name) => /^word\/(header|footer|footnotes|endnotes)\w*\.xml$/.test(name)),
    ];
  }

  text(name: string): string {
    return strFromU8(this.parts[name] ?? new Uint8Array());
  }

  edit(name: string, change: (xml: string) => string): void {
    this.parts[name] = strToU8(change(this.text(name)));
  }

  bytes(): Uint8Array {
    return zipSync(this.parts, { level: 0 });
  }

  /** Returns the width between the margins, in points, in the Word section that holds this text. */
  textWidthAt(text: string): number {
    const body = this.text(BODY);
    const settings = body.slice(body.indexOf('<w:sectPr', body.indexOf(text)));
    const [page = 0, left = 0, right = 0] = ['<w:pgSz [^>]*w:w', '<w:pgMar [^>]*w:left', '<w:pgMar [^>]*w:right'].map(
      (pattern) => Number(attribute(settings, pattern)) / 20,
    );
    return page - left - right > 0 ? page - left - right : TEXT_WIDTH;
  }

  /** Adds the styles of another document that this one lacks. A style of the same name in this one takes precedence. */
  addMissingStyles(docx: Uint8Array): void {
    const from = new WordPackage(unzipSync(docx));
    if (!this.parts[STYLES]) this.addPart('styles.xml', 'styles', 'styles', '');
    this.edit(STYLES, (original) => {
      let xml = original;
      const existing = xml.match(STYLE) ?? [];
      const added = (from.text(STYLES).match(STYLE) ?? []).map((style) => {
        const id = attribute(style, 'w:styleId');
        const sameId = existing.find((each) => attribute(each, 'w:styleId') === id);
        const match = sameId ?? existing.find((each) => styleName(each) === styleName(style));
        if (!match) return style;
        // A style that the exhibit uses must not hide its text.
        xml = xml.replace(match, () => match.replace(/<w:vanish\b[^>]*>/g, ''));
        // Word in another language keeps a style's name and translates its id.
        const basedOn = `<w:basedOn w:val="${attribute(match, 'w:styleId')}"/>`;
        return sameId
          ? ''
          : `<w:style w:type="paragraph" w:styleId="${id}"><w:name w:val="Exhibit ${id}"/>${basedOn}</w:style>`;
      });
      return xml.replace('</w:styles>', (end) => added.join('') + end);
    });
  }

  /** Adds a paragraph at the end of the main text, before the settings of its last section. */
  addToBody(paragraphXml: string): void {
    this.edit(BODY, (xml) => xml.replace(/.*(?=<w:sectPr)/s, (text) => text + paragraphXml));
  }

  /** Adds a paragraph to the footer of every page. Later Word sections inherit the footers that the first one has. */
  addToEveryFooter(paragraphXml: string): void {
    for (const name of this.textParts().filter((each) => each.startsWith('word/footer')))
      this.edit(name, (xml) => xml.replace(/<w:ftr\b[^>]*>/, (start) => start + paragraphXml));
    this.edit(BODY, (xml) =>
      xml.replace(/(<w:sectPr[^>]*>)(.*?<\/w:sectPr>)/s, (_, start: string, settings: string) => {
        const missing = ['default', 'first', 'even'].filter(
          (type) => !new RegExp(`<w:footerReference [^>]*"${type}"`).test(settings),
        );
        const references = missing.map((type) => {
          const id = this.addPart(`footer_${type}.xml`, 'footer', 'ftr', paragraphXml);
          return `<w:footerReference xmlns:r="${RELATIONSHIPS}" w:type="${type}" r:id="${id}"/>`;
        });
        return start + references.join('') + settings;
      }),
    );
  }

  /** Returns the id by which the body refers to the new part. */
  private addPart(file: string, type: 'footer' | 'styles', root: string, contentXml: string): string {
    const name = 'word/_rels/document.xml.rels';
    const empty =
      '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"></Relationships>';
    const relationships = this.text(name).includes('</Relationships>') ? this.text(name) : empty;
    const id = `rId${Math.max(0, ...[...relationships.matchAll(/"rId(\d+)"/g)].map(([, number]) => Number(number))) + 1}`;
    const relationship = `<Relationship Id="${id}" Type="${RELATIONSHIPS}/${type}" Target="${file}"/>`;
    const contentType = `<Override PartName="/word/${file}" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.${type}+xml"/>`;
    this.edit(`word/${file}`, () => `<w:${root} xmlns:w="${WORD_NAMESPACE}">${contentXml}</w:${root}>`);
    this.edit(name, () => relationships.replace('</Relationships>', `${relationship}$&`));
    this.edit(CONTENT_TYPES, (xml) => xml.replace('</Types>', `${contentType}$&`));
    return id;
  }
}
