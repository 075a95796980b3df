import { h } from '../../page/browser/dom.js';
import { sourceLineOf } from './provenance.js';
import { DATA } from './report-data.js';
import { svgFileOf, type FigureText, type SvgFile } from './svg-file.js';

export type CsvValue = string | number | null;

const PNG_SCALE = 2;
/** The largest canvas that every browser can make. */
const CANVAS = { side: 16_384, area: 2 ** 24 };
const URL_LIFE_MS = 60_000;
const INLINED = ['fill', 'stroke', 'stroke-width', 'stroke-dasharray', 'font-size', 'font-weight', 'text-anchor'];

function download(title: string, extension: string, content: Blob): void {
  const scenario = DATA.name.replace(/^.*[\\/]|\.\w+$/g, '');
  const name = `${scenario} ${title}`.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
  const href = URL.createObjectURL(content);
  h('a', { href, download: `${name.join('-').slice(0, 100)}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}

async function pngOf({ text, width, height }: SvgFile): Promise<Blob> {
  const image = h('img', { src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}` });
  await image.decode();
  const scale = Math.min(PNG_SCALE, CANVAS.side / Math.max(width, height), Math.sqrt(CANVAS.area / (width * height)));
  const canvas = new OffscreenCanvas(Math.floor(width * scale), Math.floor(height * scale));
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** A spreadsheet would run text that begins like a formula. */
function csvField(value: CsvValue): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveButton(title: string, format: string, onclick: () => void): HTMLElement {
  return h('button', { type: 'button', 'aria-label': `Save as ${format}: ${title}`, onclick }, `Save ${format}`);
}

/** `draw` gives a new `svg` each time, styled by attributes alone. */
export function saveFigureButtons(title: string, text: () => FigureText, draw: () => Element): HTMLElement {
  const file = (): SvgFile => svgFileOf(text(), draw(), sourceLineOf(DATA));
  return h(
    'span',
    { class: 'save' },
    saveButton(title, 'SVG', () => download(text().title, 'svg', new Blob([file().text], { type: 'image/svg+xml' }))),
    saveButton(title, 'PNG', () => void pngOf(file()).then((png) => download(text().title, 'png', png))),
  );
}

export function saveTableButton(title: string, rows: () => readonly (readonly CsvValue[])[]): HTMLElement {
  const csv = (): Blob =>
    new Blob(
      rows().map((row) => `${row.map(csvField).join()}\n`),
      { type: 'text/csv' },
    );
  return h(
    'div',
    { class: 'save' },
    saveButton(title, 'CSV', () => download(title, 'csv', csv())),
  );
}

/** A mixed colour is computed as `color(srgb …)`, which few programs but browsers read. */
function plainColours(value: string): string {
  return value.replace(/color\(srgb ([^)/]+)\)/, (_, shares: string) => {
    const levels = shares
      .trim()
      .split(' ')
      .map((share) => Math.round(255 * Number(share)));
    return `rgb(${levels.join(', ')})`;
  });
}

/** A copy of a drawing that the page's style sheet colours, with the light theme's styles as attributes. */
export function withStylesInlined(drawing: SVGSVGElement): Element {
  const { dataset } = document.documentElement;
  const [theme, copy] = [dataset.theme, drawing.cloneNode(true) as Element];
  dataset.theme = 'light';
  const copies = copy.querySelectorAll('*');
  drawing.querySelectorAll('*').forEach((original, index) => {
    if (original.localName === 'g' || original.localName === 'title') return;
    const style = getComputedStyle(original);
    for (const name of INLINED) {
      const value = plainColours(style.getPropertyValue(name)).replaceAll('px', '');
      copies[index].setAttribute(name, name === 'font-weight' ? (Number(value) > 500 ? 'bold' : 'normal') : value);
    }
  });
  if (theme === undefined) delete dataset.theme;
  else dataset.theme = theme;
  return copy;
}
