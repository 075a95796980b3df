import { figureOf } from '../../charts/figure.js';
import { planChart, type ChartPlan } from '../../charts/layout.js';
import type { ChartShape } from '../../charts/shape.js';
import { svg } from '../../page/browser/dom.js';

const measurer = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;

/** Lays a chart out downwards or across, whichever is larger in a frame whose width is `aspect` times its height. */
function bestPlan(shape: ChartShape, aspect: number): ChartPlan {
  const { fontFamily } = getComputedStyle(document.body);
  const widthOf = (text: string, isName: boolean): number => {
    // As in actor-panel.css.
    measurer.font = `${isName ? '600 15px' : '12px'} ${fontFamily}`;
    return measurer.measureText(text).width;
  };
  const frameWidth = ({ width, height }: ChartPlan): number => Math.max(width, height * aspect);
  const [down, across] = [false, true].map((isAcross) => planChart(shape, { isAcross, rankGap: 30, widthOf }));
  return frameWidth(across) < frameWidth(down) ? across : down;
}

/** A statechart as an SVG, with its present state lit. */
export class ChartDrawing {
  readonly element: SVGSVGElement;

  /** `aspect` is the width of the space that it has, over its height. */
  constructor(shape: ChartShape, aspect: number) {
    this.element = figureOf<SVGElement>(bestPlan(shape, aspect), svg, { role: 'img' }) as SVGSVGElement;
  }

  /** Lights a leaf, its parents and its ways out. Gives the leaf's figure. */
  light(leaf: string): Element | null {
    for (const { classList, dataset } of this.element.querySelectorAll('g')) {
      classList.toggle('lit', dataset.from === leaf || `${leaf}.`.startsWith(`${dataset.state}.`));
    }
    this.element.setAttribute('aria-label', `Statechart, in the state ${leaf}`);
    return this.element.querySelector('.leaf.lit');
  }
}
