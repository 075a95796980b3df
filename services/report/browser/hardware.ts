import { counted, percent } from '../../../shared/text/numbers.js';
import { h } from '../../page/browser/dom.js';
import { TopologyDrawing } from '../../page/browser/topology.js';
import { actorsIn } from '../../page/outline.js';
import type { RunData } from '../data.js';
import { millis } from './format.js';
import type { Key } from './keys.js';
import type { OverTime } from './over-time.js';
import { button, caption, figureHeading, legend, section, thinned, truncation } from './parts.js';
import { saveFigureButtons, withStylesInlined } from './save.js';
import { countCell, figureCell, shareCell, table, type Cell } from './table.js';

const DRIVE_HEAD = [
  'Drive',
  'Busy',
  'Seeks',
  'Lost revolutions',
  'Held by A',
  'Held by B',
  'Turned away at A',
  'Turned away at B',
];

function topologyFigure({ topology: { outline, actors, utilisations }, violations }: RunData): HTMLElement {
  const drawing = new TopologyDrawing(outline, { aspect: 1.5 });
  const types = new Map(actorsIn(outline).map(({ name, type }) => [name, type]));
  for (const [actor, share] of utilisations) {
    drawing.setGauge(actor, share);
    drawing.setCaption(actor, `${types.get(actor)}, ${percent(share)}`);
  }
  const involved = violations.flatMap((violation) => violation.actors);
  drawing.mark('flagged', involved);
  const keys: Key[] = [{ name: 'share of the time busy', colour: 'var(--series-2)', shape: 'block' }];
  if (involved.length > 0)
    keys.push({ name: 'had a part in a violation', colour: 'var(--alert)', shape: 'line', dash: '5 2' });
  const drawn = drawing.actors.length;
  const cut = drawn < actors ? `the first ${drawn} of ${counted(actors, 'actor')} are drawn.` : '';
  const order = `${outline.uplinks?.length ? 'Uplinks above hosts' : 'Hosts'} above controllers above drives.`;
  const text = { title: 'The hardware', caption: cut ? `${order} Only ${cut}` : order, keys };
  const buttons = saveFigureButtons(
    text.title,
    () => text,
    () => withStylesInlined(drawing.element),
  );
  return h(
    'figure',
    {},
    figureHeading(text.title, buttons),
    caption(order),
    cut && thinned(cut),
    legend(keys),
    drawing.element,
  );
}

export function hardwareSection(data: RunData, time: OverTime): HTMLElement {
  const { drives, resources } = data;
  const driveRows = drives.items.map(([name, { utilisation, seeks, lostRevolutions, ports }]): Cell[] => [
    { shown: time.hasLane(name) ? button(name, () => time.showDrive(name), 'link') : name, value: name },
    shareCell(utilisation),
    ...[seeks, lostRevolutions].map(countCell),
    ...[ports.a.reservedShare, ports.b.reservedShare].map(shareCell),
    ...[ports.a.rejections, ports.b.rejections].map(countCell),
  ]);
  const pathRows = resources.items.map(([name, each]) => [
    name,
    shareCell(each.utilisation),
    figureCell(each.meanWaitMs, millis),
  ]);
  return section(
    'hardware',
    'Topology',
    topologyFigure(data),
    h(
      'div',
      { class: 'side-by-side' },
      drives.of > 0 && h('div', {}, truncation(drives, 'busiest', 'drive'), table('Drives', DRIVE_HEAD, driveRows)),
      resources.of > 0 &&
        h(
          'div',
          {},
          truncation(resources, 'busiest', 'shared path'),
          table('Shared paths', ['Shared path', 'Busy', 'Mean wait, ms'], pathRows),
        ),
    ),
  );
}
