import type { PortName } from '../../../shared/sim/facts.js';
import { distinctLabels } from '../../../shared/text/names.js';
import { shortened } from '../../../shared/text/shorten.js';
import { actorsIn, type Outline } from '../outline.js';
import { pressable, setText, svg } from './dom.js';
import { firstActors, layOut, type Box, type Wire } from './topology-layout.js';
import './topology.css';

export interface TopologyOptions {
  /** The width of the space that it has, over its height. */
  readonly aspect?: number;
  /** Makes every actor a button. */
  readonly onSelect?: (actor: string) => void;
}

/** A wire, and which way along its path a message goes. */
export interface Route {
  readonly path: SVGPathElement;
  readonly isUpward: boolean;
}

interface Figure {
  readonly box: Box;
  readonly group: SVGGElement;
  readonly caption: SVGTextElement;
  readonly gauge: SVGRectElement;
  readonly arms: SVGElement[];
  /** Each cabled port's badge and cable. */
  readonly ports: Map<PortName, SVGElement[]>;
}

const MAX_ACTORS = 400;
const MARGIN = 8;
const INSET = 10;
const TRACK_HEIGHT = 5;
const LEAST_BOX_WIDTH = 104;
const NAME_LETTER_PX = 8.4;
/** Boxes widen to fit their names, but less where there are many. */
const NAME_LENGTH = { few: 24, many: 14 };
const FEW_ACTORS = 24;
const CAPTION_LENGTH = 22;
/** As in topology.css. A caption too wide for its box, less the ports' badges, is set smaller. */
const CAPTION_PX = 10.5;
const CAPTION_LETTER_EM = 0.54;

/**
 * The hardware as an SVG. Its `width` and `height` attributes are its natural size, and it scales to any other. An
 * actor that was left out of a very large drawing is ignored by every method.
 */
export class TopologyDrawing {
  readonly element: SVGSVGElement;
  /** How many actors there was no room for. */
  readonly omitted: number;
  private readonly figures = new Map<string, Figure>();
  private readonly wires = new Map<string, SVGPathElement>();
  private readonly labelOf: (name: string) => string;

  constructor(
    outline: Outline,
    private readonly options: TopologyOptions = {},
  ) {
    const drawn = firstActors(outline, MAX_ACTORS);
    const names = actorsIn(drawn).map(({ name }) => name);
    this.labelOf = distinctLabels(names, NAME_LENGTH[names.length > FEW_ACTORS ? 'many' : 'few']);
    const boxWidth = Math.max(
      LEAST_BOX_WIDTH,
      ...names.map((name) => this.labelOf(name).length * NAME_LETTER_PX + INSET),
    );
    const sheet = layOut(drawn, options.aspect ?? 2.5, Math.ceil(boxWidth));
    const islands = sheet.islands.map(({ x, y, boxes, wires }) => {
      const figures = boxes.map((box) => this.addFigure(box));
      return svg('g', { transform: `translate(${x} ${y})` }, ...wires.map((wire) => this.addWire(wire)), ...figures);
    });
    const total = actorsIn(outline).length;
    this.omitted = total - this.figures.size;
    const note = this.omitted > 0 && `The first ${this.figures.size} of ${total} actors are drawn.`;
    const [width, height] = [sheet.width + 2 * MARGIN, sheet.height + 2 * MARGIN + (note ? 24 : 0)];
    this.element = svg(
      'svg',
      {
        class: 'topology',
        role: 'group',
        'aria-label': 'Hosts, controllers and drives',
        viewBox: `${-MARGIN} ${-MARGIN} ${width} ${height}`,
        width,
        height,
      },
      ...islands,
      note && svg('text', { class: 'note', y: sheet.height + 22 }, note),
    );
  }

  /** Those that are drawn. */
  get actors(): string[] {
    return [...this.figures.keys()];
  }

  /** The line under an actor's name, which is at first its type. */
  setCaption(actor: string, text: string): void {
    const figure = this.figures.get(actor);
    if (!figure) return;
    const caption = shortened(text, CAPTION_LENGTH);
    const fittingPx = (figure.box.width - 2 * INSET) / (caption.length * CAPTION_LETTER_EM);
    figure.caption.style.fontSize = fittingPx < CAPTION_PX ? `${fittingPx.toFixed(1)}px` : '';
    setText(figure.caption, caption);
  }

  /** Fills the bar along an actor's foot, from 0 to 1. */
  setGauge(actor: string, share: number): void {
    const figure = this.figures.get(actor);
    figure?.gauge.setAttribute('width', String(clamped(share) * (figure.box.width - 2 * INSET)));
  }

  /** Marks each of a drive's arms on that bar, from 0 (the first cylinder) to 1. */
  setArms(drive: string, shares: readonly number[]): void {
    const figure = this.figures.get(drive);
    if (!figure) return;
    const { box, arms, group } = figure;
    while (arms.length > shares.length) arms.pop()?.remove();
    shares.forEach((share, index) => {
      arms[index] ??= group.appendChild(svg('rect', { class: 'arm', x: -2, y: -2, width: 4, height: 9, rx: 1.5 }));
      const x = (clamped(share) - 0.5) * (box.width - 2 * INSET);
      arms[index].setAttribute('transform', `translate(${x.toFixed(1)} ${trackY(box)})`);
    });
  }

  /** Lights the port that has reserved a drive, and its cable. */
  setOwner(drive: string, owner: PortName | null): void {
    for (const [port, parts] of this.figures.get(drive)?.ports ?? []) {
      for (const part of parts) part.classList.toggle('owner', port === owner);
    }
  }

  /** Puts a mark on these actors, and takes it off the rest. */
  mark(mark: 'selected' | 'flagged', actors: readonly string[]): void {
    for (const [name, { group }] of this.figures) group.classList.toggle(mark, actors.includes(name));
  }

  /** The wire between two actors. `port` matters only where both of a drive's cables go to one controller. */
  route(from: string, to: string, port = ''): Route | undefined {
    for (const suffix of [` ${port}`, '']) {
      const [down, up] = [this.wires.get(`${from} ${to}${suffix}`), this.wires.get(`${to} ${from}${suffix}`)];
      const path = down ?? up;
      if (path) return { path, isUpward: !down };
    }
    return undefined;
  }

  private addFigure(box: Box): SVGGElement {
    const { name, type, role, x, y, width, height } = box;
    const { onSelect } = this.options;
    const top = -height / 2;
    const track = { x: INSET - width / 2, y: trackY(box), height: role === 'drive' ? TRACK_HEIGHT : 2, rx: 2 };
    const caption = svg('text', { class: 'caption', y: top + 29 });
    const gauge = svg('rect', { ...track, class: 'gauge', width: 0 });
    const group = svg(
      'g',
      {
        class: `actor ${role}`,
        'data-actor': name,
        'aria-label': `${role} ${name}`,
        transform: `translate(${x} ${y})`,
        ...(onSelect && pressable(() => onSelect(name))),
      },
      svg('title', {}, `${name}: ${type}`),
      svg('rect', { class: 'case', x: -width / 2, y: top, width, height, rx: role === 'drive' ? 10 : 3 }),
      svg('text', { class: 'name', y: top + 16 }, this.labelOf(name)),
      caption,
      role === 'drive' && svg('rect', { ...track, class: 'track', width: width - 2 * INSET }),
      gauge,
    );
    this.figures.set(name, { box, group, caption, gauge, arms: [], ports: new Map() });
    this.setCaption(name, type);
    return group;
  }

  private addWire({ upper, lower, path: d, port, side }: Wire): SVGPathElement {
    const path = svg('path', { class: port ? `wire port-${port}` : 'wire', d });
    this.wires.set(`${upper} ${lower}`, path);
    if (!port || !side) return path;
    this.wires.set(`${upper} ${lower} ${port}`, path);
    const { box, group, ports } = this.figures.get(lower) as Figure;
    const badge = svg(
      'g',
      { class: `badge port-${port}`, transform: `translate(${(side * box.width) / 2} 0)` },
      svg('circle', { r: 7 }),
      svg('text', { y: 3.3 }, port.toUpperCase()),
    );
    ports.set(port, [group.appendChild(badge), path]);
    return path;
  }
}

function trackY({ role, height }: Box): number {
  return height / 2 - (role === 'drive' ? 11 : 5);
}

function clamped(share: number): number {
  return Math.min(Math.max(share || 0, 0), 1);
}
