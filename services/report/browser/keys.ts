import { svg } from '../../page/browser/dom.js';

/** One entry of a legend. `colour` is CSS, as `var(--series-0)`. */
export interface Key {
  readonly name: string;
  readonly colour: string;
  readonly shape: 'block' | 'band' | 'line' | 'ring' | 'square' | 'cross' | 'below';
  readonly dash?: string;
}

export const KEY_HEIGHT = 12;
const SERIES_COLOURS = 8;
const DASHES = ['none', '7 3', '2 3', '9 3 2 3'];
const OUTLINES = {
  ring: 'M1 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0',
  square: 'M1 1h10v10h-10z',
  cross: 'M2 2l8 8m0-8l-8 8',
  below: 'M1 2h10l-5 9z',
};

/** The CSS colour of the nth series in a plot. */
export function seriesColour(index: number): string {
  return `var(--series-${index % SERIES_COLOURS})`;
}

/** Lines differ in pattern as well as in colour. */
export function seriesDash(index: number): string {
  return DASHES[index % DASHES.length];
}

export function seriesKeys(names: readonly string[], shape: 'line' | 'block'): Key[] {
  return names.map((name, index) => ({ name, shape, colour: seriesColour(index), dash: seriesDash(index) }));
}

export function keyWidth({ shape }: Key): number {
  return shape === 'line' ? 28 : KEY_HEIGHT;
}

/** A key's sign, with its top left corner at the origin. */
export function keySign(key: Key): SVGElement {
  const { shape, colour, dash } = key;
  if (shape === 'block' || shape === 'band') {
    const opacity = shape === 'band' && 0.35;
    return svg('rect', { width: keyWidth(key), height: KEY_HEIGHT, fill: colour, 'fill-opacity': opacity });
  }
  if (shape === 'line')
    return svg('path', { d: 'M0 6h28', stroke: colour, 'stroke-width': 2.5, 'stroke-dasharray': dash });
  return svg('path', { d: OUTLINES[shape], fill: 'none', stroke: colour, 'stroke-width': 1.5 });
}
