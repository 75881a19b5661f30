import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import type { Evaluation } from '../../src/evaluate/evaluation.js';
import { buildExhibit } from '../../src/report/exhibit.js';
import type { ExhibitOptions } from '../../src/report/options.js';
import { pointSheet } from '../../src/report/point-sheet.js';
import { renderHtml } from '../../src/report/render/html.js';
import { ExhibitData } from '../../src/report/sections/exhibit-data.js';
import { TITLES } from '../../src/report/sections/wording.js';
import { checkOutputFile, writeSheet } from '../../src/report/write-document.js';
import { writeExhibit } from '../../src/report/write-exhibit.js';
import { type ReportOptions, type ReportSource, report } from '../../src/use-cases/report.js';
import { scratch } from '../support/files.js';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function squeezed(text: string) {
  return text.replace(/\s+/g, ' ').trim();
}

/** The words of some HTML or XML, with a space wherever there was a tag. */
export function textOf(markup: string) {
  const bare = markup.replace(/<style>.*?<\/style>/s, '').replace(/<[^>]*>/g, ' ');
  return squeezed(bare.replace(/&(\w+);/g, (_, name) => ENTITIES[name] ?? ''));
}

export function partsOf(zipPath: string) {
  return Object.fromEntries(
    Object.entries(unzipSync(readFileSync(zipPath))).map(([name, bytes]) => [name, strFromU8(bytes)]),
  );
}

export function dataOf(evaluation: Evaluation, options: ExhibitOptions = {}) {
  const result = evaluation.result();
  const runs = [{ ...result, name: 'run.jsonl', sessions: evaluation.provenance.sessions }];
  return new ExhibitData({ evaluation, result, runs, inputs: [] }, options);
}

export async function written(evaluation: Evaluation, extension: string, options?: ExhibitOptions) {
  const path = scratch()(`exhibit.${extension}`);
  const data = dataOf(evaluation, options);
  if (checkOutputFile(path) === 'document') return { path, warnings: await writeExhibit(data, path) };
  await writeSheet(pointSheet(data.source), path);
  return { path, warnings: [] };
}

/** The text of an HTML exhibit, whole and by section. A section that is absent is empty. */
function sectionsOf(html: string) {
  const [cover, ...chapters] = html.split(/(?=<h2)/).map(textOf);
  const titles = { ...TITLES, canada: 'Annex: RSS-102', plots: 'Annex: spectra' };
  const sections = Object.entries(titles).map(([name, title]) => [
    name,
    chapters.find((text) => text.replace(/^\w+ /, '').startsWith(title)) ?? '',
  ]);
  return { html, all: textOf(html), cover, ...(Object.fromEntries(sections) as Record<keyof typeof titles, string>) };
}

export function exhibitText(evaluation: Evaluation, options?: ExhibitOptions) {
  return sectionsOf(renderHtml(buildExhibit(dataOf(evaluation, options)).document, {}).content as string);
}

/** The exhibit as the report command writes it, with the result and the advice for the terminal. */
export async function reported(source: ReportSource, options: ReportOptions = {}) {
  const path = scratch()('exhibit.html');
  const advice: string[] = [];
  const result = await report(source, [path], { ...options, onAdvice: (line) => advice.push(line) });
  return { ...sectionsOf(readFileSync(path, 'utf8')), result, advice: advice.join('\n') };
}
