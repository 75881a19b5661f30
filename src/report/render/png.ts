import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { initWasm, Resvg, type ResvgRenderOptions } from '@resvg/resvg-wasm';
import type { Chart } from '../model.js';
import { LOGO_SIZE } from '../theme.js';
import type { Fonts } from './fonts.js';
import { toSvg } from './svg.js';

/** This gives 180 dots per inch. */
const PIXELS_PER_POINT = 2.5;

/** resvg throws if it is initialised twice. */
let wasmLoaded: Promise<void> | undefined;

async function rasterise(svg: string, font: ResvgRenderOptions['font']): Promise<{ png: Uint8Array; blank: boolean }> {
  wasmLoaded ??= initWasm(readFileSync(createRequire(import.meta.url).resolve('@resvg/resvg-wasm/index_bg.wasm')));
  await wasmLoaded;
  const drawing = new Resvg(svg, { background: 'white', fitTo: { mode: 'zoom', value: PIXELS_PER_POINT }, font });
  const image = drawing.render();
  const rendered = { png: image.asPng(), blank: image.pixels.every((level) => level === 255) };
  image.free();
  drawing.free();
  return rendered;
}

export async function chartToPng(chart: Chart, fonts: Fonts): Promise<Uint8Array> {
  // resvg finds the font for each character itself; those that no font has are spelt out.
  const family = 'Roboto';
  const svg = toSvg(chart, (text) => [{ text: fonts.replaceMissing(text), font: family }]);
  return (await rasterise(svg, { fontBuffers: fonts.files.map((file) => file.bytes), defaultFontFamily: family })).png;
}

/** Fits a PNG, JPEG, GIF or SVG picture into the letterhead's box. Returns undefined if it is blank or unreadable. */
export async function logoToPng(picture: Buffer): Promise<Uint8Array | undefined> {
  // The picture is drawn at twice the size, for print. With the type text/plain, resvg detects the format from the bytes.
  const size = `width="${2 * LOGO_SIZE.width}" height="${2 * LOGO_SIZE.height}"`;
  const image = `<image ${size} preserveAspectRatio="xMinYMin meet" href="data:text/plain;base64,${picture.toString('base64')}"/>`;
  const { png, blank } = await rasterise(`<svg xmlns="http://www.w3.org/2000/svg" ${size}>${image}</svg>`, {});
  return blank ? undefined : png;
}
