import { Document, Footer, Header, Packer, Paragraph, TextRun } from 'docx';
import { expect, it } from 'vitest';
import { starterTemplate } from '../../src/report/template/starter.js';
import { scratch } from '../support/files.js';
import { CASES, reference, swept } from './cases.js';
import { partsOf, textOf, written } from './read-back.js';

/** A paragraph whose text Word has split into these runs. */
const runs = (...texts: string[]) => new Paragraph({ children: texts.map((text) => new TextRun(text)) });

async function templateOf(children: Paragraph[], section: object = {}, styles?: object) {
  const bytes = await Packer.toBuffer(new Document({ styles, sections: [{ children, ...section }] }));
  return scratch({ 'lab.docx': bytes })('lab.docx');
}

async function filled(template: string, evaluation = CASES.reference(), options = {}) {
  const { path, warnings } = await written(evaluation, 'docx', { template, ...options });
  const parts = partsOf(path);
  const plain = (xml: string) => textOf(xml.replace(/<(?!\/w:p>|w:br)[^>]*>/g, ''));
  const footers = Object.keys(parts).filter((name) => name.startsWith('word/footer'));
  return {
    parts,
    warnings,
    plain,
    body: plain(parts['word/document.xml']),
    footers: footers.map((name) => plain(parts[name])),
  };
}

it('fills placeholders however they are split, and keeps the laboratory’s text, header and styles', async () => {
  const template = await templateOf(
    [
      runs('For {', '{', 'dev', '', 'ice_name}', '} and {{ Unit }}.'),
      runs(...'{{exhibit}}'),
      runs('Our terms. {{revision}}'),
    ],
    { headers: { default: new Header({ children: [runs('No. {{report_', 'number}}')] }) } },
    { paragraphStyles: [{ id: 'Ours', name: 'Our style', run: { color: '123456' } }] },
  );
  const reportNumber = '<R&1> {{exhibit}} $&';
  const { body, parts, plain, warnings } = await filled(template, CASES.reference(), { reportNumber });
  expect(body).toMatch(
    /^For Dual-band 2x2 access point and SN-0007\. RF Exposure .*0\.1567.*End of report Our terms\.$/,
  );
  expect(plain(parts['word/header1.xml'])).toBe(`No. ${reportNumber}`);
  expect(parts['word/styles.xml']).toMatch(/123456.*w:styleId="TableText"/);
  expect(warnings).toEqual([expect.stringContaining('{{revision}}')]);
});

it('places single sections where it is told, at the width of its own page', async () => {
  const page = { size: { width: 12240, height: 15840 }, margin: { left: 1800, right: 1800 } };
  const { body, parts } = await filled(
    await templateOf([runs('{{exposure}}'), runs('Between {{power}}'), runs('{{exhibit}}')], { properties: { page } }),
  );
  expect(body).toMatch(/^RF exposure Table 1\..* Between Output power .*Device and antennas/);
  expect(body.match(/Power density at/g)).toHaveLength(1);
  expect(parts['word/document.xml']).toMatch(/<w:tblW w:type="dxa" w:w="8640"/);
});

it('cannot leave out the verdict or its reasons', async () => {
  const hidden = { paragraphStyles: [{ id: 'Verdict', name: 'Verdict', run: { vanish: true } }] };
  const { body, parts } = await filled(
    await templateOf([runs('{{device_name}} is fine.')], {}, hidden),
    CASES.failing(),
  );
  expect(body).toMatch(/is fine\. Remarks .*over.* Conclusion FAIL /);
  expect(parts['word/styles.xml']).not.toContain('vanish');
});

it.each([
  ['no footer', {}],
  [
    'a first page without one',
    { properties: { titlePage: true }, footers: { default: new Footer({ children: [runs('Ours')] }) } },
  ],
])('marks simulated data in every kind of footer of a template with %s', async (_, section) => {
  const { footers, parts } = await filled(
    await templateOf([runs('{{power}}')], section),
    swept(reference(), { simulated: true }),
  );
  expect(footers).toEqual(Array(3).fill(expect.stringContaining('SIMULATED')));
  expect(parts['word/document.xml'].match(/<w:footerReference /g)).toHaveLength(3);
});

it.each([
  [[runs('{{devcie', '_name}}')], {}, /\{\{devcie_name\}\}.*\{\{device_name\}\}/],
  [[runs('{{exhibit}} {{model}')], {}, /\{\{model\}"/],
  [
    [runs('{{model}}')],
    { headers: { default: new Header({ children: [runs('{{conclusion}}')] }) } },
    /\{\{conclusion\}\}/,
  ],
  [[runs('Nothing')], {}, /\{\{exhibit\}\}/],
])('refuses a wrong placeholder, case %#', async (children, section, message) => {
  await expect(filled(await templateOf(children, section))).rejects.toMatchObject({
    code: 'TEMPLATE_INVALID',
    message: expect.stringMatching(message),
  });
});

it('refuses a file that is no Word document', async () => {
  await expect(filled(scratch({ 'lab.docx': 'text' })('lab.docx'))).rejects.toMatchObject({ code: 'TEMPLATE_INVALID' });
});

it('has a starter that gives a whole exhibit', async () => {
  const { body, parts } = await filled(scratch({ 'lab.docx': await starterTemplate() })('lab.docx'));
  expect(body).toMatch(/0\.1567.*End of report/);
  expect(Object.values(parts).join('')).not.toContain('{{');
});
