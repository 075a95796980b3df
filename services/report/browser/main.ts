import { h, type Child } from '../../page/browser/dom.js';
import { themeButton } from '../../page/browser/theme.js';
import { drawCharts } from './chart.js';
import { durationInWords, seedsInWords } from './provenance.js';
import { DATA } from './report-data.js';
import { runPage } from './run-page.js';
import { sweepPage } from './sweep-page.js';
import './report.css';
import './request-details.css';
import './print.css';

function typed(label: string, assignments: readonly string[]): Child {
  const codes = assignments.flatMap((assignment) => [' ', h('code', {}, assignment)]);
  return assignments.length > 0 && h('p', { class: 'typed' }, label, ...codes);
}

const { about, sections } = DATA.kind === 'run' ? runPage(DATA) : sweepPage(DATA);

document.title = `${DATA.name}: Spindle ${DATA.kind}`;
document.body.append(
  h(
    'header',
    {},
    h(
      'div',
      {},
      h('p', { class: 'muted' }, `Spindle ${DATA.version} ${DATA.kind}`),
      h('h1', {}, DATA.name),
      h('p', {}, [durationInWords(DATA), ...about, seedsInWords(DATA)].join(' · ')),
      typed('Overrides:', DATA.overrides),
      DATA.kind === 'sweep' && typed('Varying:', DATA.vary),
    ),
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
    DATA.kind === 'run' && h('p', {}, 'Digest ', h('code', {}, DATA.digest)),
    h(
      'p',
      {},
      `Spindle ${DATA.version}. Drawn with Observable Plot (ISC licence, © Observable, Inc.), D3 (ISC licence, © Mike Bostock) and dagre (MIT licence, © Chris Pettitt).`,
    ),
  ),
);
drawCharts();
