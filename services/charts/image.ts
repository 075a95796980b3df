import { figureOf, MARGIN, type Attributes } from './figure.js';
import { planChart, type ChartPlan } from './layout.js';
import type { ChartShape } from './shape.js';

/** Wider than this, a page such as GitHub's shrinks an image until its text is hard to read. */
export const READABLE_WIDTH = 1000;

const STYLE = `
text { font: 12px Arial, Helvetica, 'Liberation Sans', sans-serif; fill: #3d4854; text-anchor: middle }
.name { font-size: 15px; font-weight: bold; fill: #18202a }
.state rect { fill: #e3f0f9; stroke: #0072b2 }
.any rect, .outside rect { fill: #fff; stroke: #6d7b8c; stroke-dasharray: 4 3 }
.parent rect { fill: none }
.parent .name { font-size: 12px; fill: #0072b2; text-anchor: start }
.arrow path { fill: none; stroke: #8591a0 }
.label, .parent .name { paint-order: stroke; stroke: #fff; stroke-width: 6; stroke-linejoin: round }
marker, .start { fill: #6d7b8c }
`;

interface Markup {
  readonly markup: string;
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function element(tag: string, attributes: Attributes, ...children: (Markup | string)[]): Markup {
  const pairs = Object.entries(attributes)
    .filter(([name, value]) => value !== undefined && !name.startsWith('data-'))
    .map(([name, value]) => ` ${name}="${typeof value === 'number' ? Math.round(value) : escaped(String(value))}"`);
  const inside = children.map((child) => (typeof child === 'string' ? escaped(child) : child.markup));
  const end = children.length === 0 ? '/>' : `>${inside.join(tag === 'svg' ? '\n' : '')}</${tag}>`;
  return { markup: `<${tag}${pairs.join('')}${end}` };
}

/** Arial's widths, near enough. Measuring with a real font would give another image on each machine. */
function widthOf(text: string, isName: boolean): number {
  const ems = [...text].reduce(
    (sum, sign) => sum + (/[A-Zmw↻…]/.test(sign) ? 0.76 : /[fijlrt .,:()[\]-]/.test(sign) ? 0.32 : 0.56),
    0,
  );
  return Math.ceil(ems * (isName ? 16.5 : 12));
}

/** Downwards, since a page scrolls that way, unless that is too wide and across is narrower. */
export function planFor(shape: ChartShape): ChartPlan {
  const down = planChart(shape, { isAcross: false, rankGap: 56, widthOf });
  const across = down.width > READABLE_WIDTH && planChart(shape, { isAcross: true, rankGap: 36, widthOf });
  return across && across.width < down.width ? across : down;
}

/** An SVG file, on white so that it can be read in a dark page too. */
export function imageOf(plan: ChartPlan): string {
  const size = { width: Math.ceil(plan.width + 2 * MARGIN), height: Math.ceil(plan.height + 2 * MARGIN) };
  const backdrop = [
    element('style', {}, STYLE),
    element('rect', { x: -MARGIN, y: -MARGIN, ...size, rx: 6, fill: '#fff' }),
  ];
  return `${figureOf(plan, element, { xmlns: 'http://www.w3.org/2000/svg', ...size }, ...backdrop).markup}\n`;
}
