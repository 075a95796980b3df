import type { PlotWriter } from '../data.js';
import { plotOf } from './axes.js';
import { sourceLineOf } from './provenance.js';
import { svgFileOf } from './svg-file.js';
import { MetricPlot } from './sweep-plot.js';
import { SweepView } from './sweep-view.js';

/** `--plot`. This is bundled for Node, where scripts/bundle.js makes `document` the one in node-document.ts. */

const WIDTH = 720;

export const firstPlot: PlotWriter['firstPlot'] = (data) => {
  const view = new SweepView(data);
  const plot = new MetricPlot(view, view.lines(), 0);
  const text = plot.text();
  return svgFileOf(text, plotOf(text.title, WIDTH, plot.options(WIDTH)), sourceLineOf(data)).text;
};
