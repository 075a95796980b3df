import { h } from '../../page/browser/dom.js';
import { themeButton } from '../../page/browser/theme.js';
import type { ReportData } from '../data.js';
import { drawCharts } from './chart.js';
import { runPage } from './run-page.js';
import { sweepPage } from './sweep-page.js';
import './report.css';
import './request-details.css';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as ReportData;
const { about, sections } = data.kind === 'run' ? runPage(data) : sweepPage(data);

document.title = `${data.name}: Spindle ${data.kind}`;
document.body.append(
  h(
    'header',
    {},
    h('div', {}, h('p', { class: 'muted' }, `Spindle ${data.kind}`), h('h1', {}, data.name), h('p', {}, about)),
    themeButton(),
  ),
  h(
    'nav',
    { 'aria-label': 'Sections' },
    ...sections.map((section) => h('a', { href: `#${section.id}` }, section.querySelector('h2')?.textContent)),
  ),
  h('main', {}, ...sections),
  h(
    'footer',
    { class: 'muted' },
    data.kind === 'run' && h('p', {}, 'Digest ', h('code', {}, data.digest)),
    h(
      'p',
      {},
      `Spindle ${data.version}. Drawn with Observable Plot (ISC licence, © Observable, Inc.), D3 (ISC licence, © Mike Bostock) and dagre (MIT licence, © Chris Pettitt).`,
    ),
  ),
);
drawCharts();
