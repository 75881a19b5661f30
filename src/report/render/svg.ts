import type { Chart, Shape } from '../model.js';
import { escapeMarkup } from '../text.js';
import { CHART_FONT_SIZE, TEXT_WIDTH } from '../theme.js';

/** A stretch of text that one font can draw. */
export interface FontRun {
  text: string;
  font: string;
}

function roundLength(length: number): number {
  return Math.round(length * 100) / 100;
}

function shapeSvg(shape: Shape, splitByFont: (text: string) => FontRun[]): string {
  if (shape.kind === 'label') {
    const spans = splitByFont(shape.text).map(
      ({ text, font }) => `<tspan font-family="${escapeMarkup(font)}">${escapeMarkup(text)}</tspan>`,
    );
    return `<text x="${roundLength(shape.x)}" y="${roundLength(shape.y)}" text-anchor="${shape.anchor}" fill="${shape.colour}">${spans.join('')}</text>`;
  }
  const points = shape.points.map((point) => point.map(roundLength).join(',')).join(' ');
  if (shape.kind === 'area') return `<polygon points="${points}" fill="${shape.colour}"/>`;
  return `<polyline points="${points}" fill="none" stroke="${shape.colour}" stroke-width="${shape.width}"${shape.dashed ? ' stroke-dasharray="3 2"' : ''}/>`;
}

export function toSvg({ height, shapes, description }: Chart, splitByFont: (text: string) => FontRun[]): string {
  const frame = `width="${TEXT_WIDTH}" height="${height}" viewBox="0 0 ${TEXT_WIDTH} ${height}"`;
  const body = shapes.map((shape) => shapeSvg(shape, splitByFont)).join('');
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} font-size="${CHART_FONT_SIZE}" role="img" aria-label="${escapeMarkup(description)}">${body}</svg>`;
}
