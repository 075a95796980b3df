import { svg } from '../../page/browser/dom.js';
import palette from '../../page/browser/palette.css' with { type: 'text' };
import { LETTER_EMS, wrapped } from './format.js';
import { keySign, keyWidth, type Key } from './keys.js';

/** Makes a figure into a file that stands alone: in the light theme's colours, with no style sheet. It also runs under Node. */

export interface FigureText {
  readonly title: string;
  /** What a reader needs in order to read it. */
  readonly caption?: string;
  readonly keys?: readonly Key[];
}

export interface SvgFile {
  readonly text: string;
  readonly width: number;
  readonly height: number;
}

const MARGIN = 16;
const LEAST_WIDTH = 420;
const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const KEY_ROW = 18;
const TEXT_NODE = 3;

/** Each of the palette's variables, with its value in the light theme. */
const LIGHT = new Map(
  [...(palette as string).matchAll(/(--[\w-]+): *(?:light-dark\()?(#\w+|var\([\w-]+\))/g)].map(([, name, value]) => [
    name,
    value,
  ]),
);

function resolved(value: string): string {
  return value
    .replaceAll('currentColor', 'var(--ink)')
    .replace(/var\((--[\w-]+)\)/g, (_, name: string) => resolved(LIGHT.get(name) ?? 'none'));
}

/** XML can hold no control character, even as a reference. */
function escaped(text: string): string {
  return text
    .replace(/[^\P{Cc}\n]|[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function xmlOf(node: Node): string {
  if (node.nodeType === TEXT_NODE) return escaped(node.textContent ?? '');
  const { localName, attributes, childNodes } = node as Element;
  const written = [...attributes]
    .filter(({ name }) => !/^(class|style|role|tabindex|xmlns.*|data-.*)$/.test(name))
    .map(({ name, value }) => ` ${name}="${escaped(name === 'fill' || name === 'stroke' ? resolved(value) : value)}"`);
  return `<${localName}${written.join('')}>${[...childNodes].map(xmlOf).join('')}</${localName}>`;
}

/** Sets one thing under another, from the top of the sheet. */
class Sheet {
  readonly parts: SVGElement[] = [];
  y = MARGIN;

  constructor(readonly width: number) {}

  addText(text: string, size: number, attributes: Record<string, string | number>): void {
    for (const line of wrapped(text, this.width / (size * LETTER_EMS * 0.9))) {
      this.parts.push(svg('text', { x: MARGIN, y: this.y + size, 'font-size': size, ...attributes }, line));
      this.y += Math.round(size * 1.4);
    }
  }

  addKeys(keys: readonly Key[]): void {
    let x = 0;
    for (const key of keys) {
      const textX = keyWidth(key) + 6;
      const lines = wrapped(key.name, (this.width - textX) / (12 * LETTER_EMS));
      const width = textX + (lines[0]?.length ?? 0) * 12 * LETTER_EMS + 12;
      if (x > 0 && x + width > this.width) [x, this.y] = [0, this.y + KEY_ROW];
      const texts = lines.map((line, row) => svg('text', { x: textX, y: 10.5 + row * KEY_ROW, 'font-size': 12 }, line));
      this.parts.push(svg('g', { transform: `translate(${MARGIN + x} ${this.y + 4})` }, keySign(key), ...texts));
      x += width;
      this.y += Math.max(lines.length - 1, 0) * KEY_ROW;
    }
    if (keys.length > 0) this.y += KEY_ROW + 4;
  }

  /** Its children are moved here, into a group: some programs mishandle one `svg` inside another. */
  addDrawing(drawing: Element): void {
    const [left, top, , height] = boxOf(drawing);
    const group = svg('g', { transform: `translate(${MARGIN - left} ${this.y + 6 - top})` }, ...drawing.childNodes);
    for (const name of ['fill', 'font-size', 'text-anchor']) {
      const value = drawing.getAttribute(name);
      if (value) group.setAttribute(name, value);
    }
    this.parts.push(group);
    this.y += height + 12;
  }
}

function boxOf(drawing: Element): number[] {
  return (drawing.getAttribute('viewBox') ?? '').split(' ').map(Number);
}

/** `drawing` is an `svg` that is styled by attributes alone, and is used up. `source` says which run it is of. */
export function svgFileOf({ title, caption, keys = [] }: FigureText, drawing: Element, source: string): SvgFile {
  const sheet = new Sheet(Math.max(boxOf(drawing)[2], LEAST_WIDTH));
  sheet.addText(title, 16, { 'font-weight': 'bold' });
  sheet.addText(caption ?? '', 12, { fill: 'var(--muted)' });
  sheet.addKeys(keys);
  sheet.addDrawing(drawing);
  sheet.addText(source, 10, { fill: 'var(--muted)' });
  const [width, height] = [sheet.width + 2 * MARGIN, sheet.y + MARGIN / 2].map(Math.ceil);
  const root = svg(
    'svg',
    { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': FONT, fill: 'var(--ink)' },
    svg('title', {}, title),
    svg('rect', { width, height, fill: 'var(--panel)' }),
    ...sheet.parts,
  );
  const xml = xmlOf(root).replace('<svg', '<svg xmlns="http://www.w3.org/2000/svg"');
  return { text: `<?xml version="1.0" encoding="UTF-8"?>\n${xml}\n`, width, height };
}
