import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { crc32, deflateSync } from 'node:zlib';
import { initWasm, Resvg, type ResvgRenderOptions } from '@resvg/resvg-wasm';
import type { Chart } from '../model.js';
import type { Fonts } from './fonts.js';
import { LOGO } from './layout.js';
import { toSvg } from './svg.js';

/** 180 dots per inch. */
const PIXELS_PER_POINT = 2.5;

/** resvg refuses to be set up twice. */
let ready: Promise<void> | undefined;

const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, ...data: Buffer[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...data]);
  return Buffer.concat([bigEndian(body.length - type.length), body, bigEndian(crc32(body))]);
}

/** With Node's zlib: resvg's own encoder took longer than all the rest of a DOCX. */
function encodePng({ width, height, pixels }: { width: number; height: number; pixels: Uint8Array }): Buffer {
  const lineBytes = 4 * width;
  // Each line begins with a zero, for "no filter".
  const lines = Buffer.alloc((1 + lineBytes) * height);
  for (let y = 0; y < height; y++)
    lines.set(pixels.subarray(y * lineBytes, (y + 1) * lineBytes), y * (1 + lineBytes) + 1);
  const eightBitRgba = Buffer.from([8, 6, 0, 0, 0]);
  return Buffer.concat([
    PNG_SIGNATURE,
    chunk('IHDR', bigEndian(width), bigEndian(height), eightBitRgba),
    chunk('IDAT', deflateSync(lines)),
    chunk('IEND'),
  ]);
}

async function rasterise(svg: string, font: ResvgRenderOptions['font']): Promise<{ png: Buffer; blank: boolean }> {
  ready ??= initWasm(readFileSync(createRequire(import.meta.url).resolve('@resvg/resvg-wasm/index_bg.wasm')));
  await ready;
  const drawing = new Resvg(svg, { background: 'white', fitTo: { mode: 'zoom', value: PIXELS_PER_POINT }, font });
  const image = drawing.render();
  const { width, height, pixels } = image;
  image.free();
  drawing.free();
  return { png: encodePng({ width, height, pixels }), blank: pixels.every((level) => level === 255) };
}

export async function toPng(chart: Chart, fonts: Fonts): Promise<Uint8Array> {
  // resvg finds the font for each character itself; those that no font has are spelt out.
  const family = 'Roboto';
  const svg = toSvg(chart, (text) => [{ text: fonts.spell(text), font: family }]);
  return (await rasterise(svg, { fontBuffers: fonts.faces.map((face) => face.bytes), defaultFontFamily: family })).png;
}

/** A PNG, JPEG, GIF or SVG picture, fitted into the letterhead's box. Undefined where it shows nothing. */
export async function logoPng(picture: Buffer): Promise<Uint8Array | undefined> {
  // The picture is drawn at twice the size, for print. With the type text/plain, resvg tells the format by the bytes.
  const size = `width="${2 * LOGO.width}" height="${2 * LOGO.height}"`;
  const image = `<image ${size} preserveAspectRatio="xMinYMin meet" href="data:text/plain;base64,${picture.toString('base64')}"/>`;
  const { png, blank } = await rasterise(`<svg xmlns="http://www.w3.org/2000/svg" ${size}>${image}</svg>`, {});
  return blank ? undefined : png;
}
