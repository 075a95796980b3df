import { svg, type Attributes } from '../../page/browser/dom.js';
import type { RequestDetail } from '../data.js';
import { LETTER_EMS, wrapped } from './format.js';
import { rowsOf, TIME_HEADING, type LoopRow, type Row, type StepRow } from './sequence-rows.js';

const FONT_PX = 12;
const LETTER_PX = FONT_PX * LETTER_EMS;
const LINE_PX = 15;
const PADDING = 4;
const GAP = 6;
const TIME_WIDTH = 104;
const COLUMN_WIDTH = 290;
const NARROW_COLUMN_WIDTH = 180;
const MANY_ACTORS = 4;
const TINT = 0.16;

/** Lays a sequence diagram out from the top down. */
class Layout {
  /** These lie behind the lifelines. */
  readonly frames: SVGElement[] = [];
  readonly parts: SVGElement[] = [];
  readonly width: number;
  readonly columnWidth: number;
  y = 1;

  constructor(private readonly actors: readonly string[]) {
    this.columnWidth = actors.length > MANY_ACTORS ? NARROW_COLUMN_WIDTH : COLUMN_WIDTH;
    this.width = TIME_WIDTH + actors.length * this.columnWidth;
    this.addTime(TIME_HEADING, LINE_PX + PADDING);
    const heights = actors.map((actor) => this.addBox(actor, this.xOf(actor), this.columnWidth, 'var(--line)', true));
    this.y += Math.max(...heights) + GAP;
  }

  xOf(actor: string): number {
    return TIME_WIDTH + (this.actors.indexOf(actor) + 0.5) * this.columnWidth;
  }

  add(row: Row): void {
    if (row.kind === 'loop') return this.addLoop(row);
    const [middle, room] = [(TIME_WIDTH + this.width) / 2, this.width - TIME_WIDTH];
    if (row.kind !== 'step') {
      this.y += this.addBox(row.words, middle, room, row.kind === 'pause' ? 'var(--series-1)' : 'var(--line)', true);
    } else {
      if (row.to === null) this.y += this.addBox(row.words, this.xOf(row.from), this.columnWidth, 'var(--series-2)');
      else this.addArrow(row, this.xOf(row.from), this.xOf(row.to));
      this.addTime(row.time, this.y - PADDING);
    }
    this.y += GAP;
  }

  private addTime(text: string, y: number): void {
    this.parts.push(svg('text', { x: TIME_WIDTH - 10, y, 'text-anchor': 'end', fill: 'var(--muted)' }, text));
  }

  private addLines(lines: readonly string[], x: number, attributes: Attributes = {}): void {
    lines.forEach((line, row) =>
      this.parts.push(svg('text', { x, y: this.y + (row + 1) * LINE_PX, ...attributes }, line)),
    );
  }

  /** Text in a frame, centred on `middle`. Gives its height. */
  private addBox(words: string, middle: number, room: number, colour: string, isBold = false): number {
    const lines = wrapped(words, (room - 6 * PADDING) / LETTER_PX);
    const width = Math.max(...lines.map(({ length }) => length), 1) * LETTER_PX + 4 * PADDING;
    const box = { x: middle - width / 2, y: this.y, width, height: lines.length * LINE_PX + 1.5 * PADDING, rx: 3 };
    this.parts.push(
      svg('rect', { ...box, fill: 'var(--panel)' }),
      svg('rect', { ...box, fill: colour, 'fill-opacity': TINT, stroke: colour }),
    );
    this.addLines(lines, middle, { 'font-weight': isBold && 'bold' });
    return box.height;
  }

  private addArrow({ words }: StepRow, fromX: number, toX: number): void {
    const lines = wrapped(words, (Math.abs(toX - fromX) - 4 * PADDING) / LETTER_PX);
    this.addLines(lines, (fromX + toX) / 2);
    const y = (this.y += lines.length * LINE_PX + GAP);
    const back = toX > fromX ? -9 : 9;
    const dash = toX < fromX && '5 3';
    this.parts.push(
      svg('path', {
        d: `M${fromX} ${y}H${toX + back}`,
        stroke: 'var(--ink)',
        'stroke-width': 1.25,
        'stroke-dasharray': dash,
      }),
      svg('path', { d: `M${toX} ${y}l${back} -4.5v9z` }),
    );
  }

  private addLoop({ words, rows, isNotable }: LoopRow): void {
    const [top, colour] = [(this.y += PADDING), isNotable ? 'var(--series-1)' : 'var(--line)'];
    const lines = wrapped(words, (this.width - 4 * PADDING) / LETTER_PX);
    this.addLines(lines, 2 * PADDING, { 'text-anchor': 'start', 'font-weight': 'bold' });
    this.y += lines.length * LINE_PX + GAP;
    for (const row of rows) this.add(row);
    const box = { x: 1, y: top, width: this.width - 2, height: (this.y += PADDING) - top, rx: 3 };
    this.frames.push(
      svg('rect', { ...box, stroke: colour, 'stroke-width': 1.5, fill: colour, 'fill-opacity': TINT / 3 }),
    );
    this.y += GAP;
  }
}

/** A request's sequence diagram as a drawing, for saving. */
export function sequenceDrawing(detail: RequestDetail): SVGElement {
  const layout = new Layout(detail.actors);
  for (const row of rowsOf(detail)) layout.add(row);
  const { width, y: height, frames, parts } = layout;
  const lifelines = detail.actors.map((actor) =>
    svg('path', { d: `M${layout.xOf(actor)} 1V${height}`, stroke: 'var(--rule)' }),
  );
  const attributes = { viewBox: `0 0 ${width} ${height}`, 'font-size': FONT_PX, 'text-anchor': 'middle' };
  return svg('svg', attributes, ...frames, ...lifelines, ...parts);
}
