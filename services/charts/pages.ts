import type { AnyStateMachine } from 'xstate';
import { machines } from '../../machines/catalogue.js';
import { FAMILIES } from '../../machines/families.js';
import { imageOf, planFor, READABLE_WIDTH } from './image.js';
import type { ChartPlan } from './layout.js';
import { levelOf } from './level.js';
import { shapeOf } from './read.js';
import type { ChartShape, StateShape } from './shape.js';

export const GENERATED = '<!-- Written by `npm run charts` from the machines. Change those, not this file. -->';

const LEGEND = `| In a diagram | Means |
| --- | --- |
| \`event [guard]\` | The arrow is taken on that event, if the guard holds. \`[else]\`: if no earlier guard for the event does |
| \`[guard]\` alone, or \`always\` | It is taken at once, with no event |
| \`after delay\` | It is taken when the state has lasted that long, in virtual time |
| \`↻ event\` | The state can take that event without leaving |
| \`name …\` | A state that holds others, drawn further down the page where the whole chart would be too wide |
| \`from name\`, \`to name\` | In such a diagram, a state outside |
| \`+3 more\` | The table at the foot of the page has the rest |
| \`any state\` | Its arrows and events hold in every state of the chart, or of the state that it names, unless that state takes the event itself |`;

function code(text: string): string {
  return `\`${text.replaceAll('|', '\\|')}\``;
}

function rowsOf({ path, isLeaf, entry, exit, transitions }: StateShape): string[] {
  const state = isLeaf ? code(path || 'root') : path ? `any ${code(path)} state` : 'any state';
  const list = (actions: readonly string[]): string => actions.map(code).join(', ');
  const rows = [
    ...(entry.length > 0 ? [['on entry', '', list(entry), '']] : []),
    ...transitions.map(({ event, guard, actions, target }) => [
      code(event),
      guard === null ? '' : code(guard),
      list(actions),
      target === null ? '' : code(target),
    ]),
    ...(exit.length > 0 ? [['on exit', '', list(exit), '']] : []),
  ];
  return rows.map((cells, index) => `| ${[index === 0 ? state : '', ...cells].join(' | ')} |`);
}

interface Diagram {
  /** The state whose inside it shows. */
  readonly path: string;
  readonly file: string;
  readonly plan: ChartPlan;
}

/** The whole chart if that can be read; otherwise one level at a time. */
function diagramsOf(shape: ChartShape): Diagram[] {
  const diagram = (path: string, plan: ChartPlan): Diagram => ({
    path,
    plan,
    file: `images/${shape.id}${path && '.'}${path}.svg`,
  });
  const whole = planFor(shape);
  if (whole.width <= READABLE_WIDTH) return [diagram('', whole)];
  return shape.states.filter(({ isLeaf }) => !isLeaf).map(({ path }) => diagram(path, planFor(levelOf(shape, path))));
}

function chartPage(shape: ChartShape, diagrams: readonly Diagram[]): string {
  const images = diagrams.map(
    ({ path, file }) => `${path && `## Within ${path}\n\n`}![The states of ${path || shape.id}](${file})`,
  );
  return `${GENERATED}

# ${shape.id}

[All charts, and how to read them](README.md)

${images.join('\n\n')}

## Transitions

An event takes the first row whose guard holds.

| State | Event | Guard | Actions | Next state |
| --- | --- | --- | --- | --- |
${shape.states.flatMap(rowsOf).join('\n')}
`;
}

function indexPage(shapes: readonly ChartShape[]): string {
  const familyOf = (id: string): string =>
    FAMILIES.find(({ charts }) => charts.some((chart) => chart.id === id))?.name ?? 'Common to all families';
  const sections = [...new Set(shapes.map(({ id }) => familyOf(id)))].map((family) => {
    const rows = shapes
      .filter(({ id }) => familyOf(id) === family)
      .map(({ id, states }) => {
        const top = states.filter(({ parent }) => parent === '').map(({ name }) => name);
        return `| [${id}](${id}.md) | ${top.join(', ')} |`;
      });
    return `## ${family}\n\n| Chart | States |\n| --- | --- |\n${rows.join('\n')}\n`;
  });
  return `${GENERATED}

# Statecharts

Every host, controller and drive is an actor made of a few XState charts, one for each part that works on its own. These
pages are drawn from the charts that run: \`npm run charts\` writes them, and \`npm run charts -- --check\` fails if they are
out of date. [The viewer](../viewer.md) shows the same charts live. Click a wide diagram to see it at full size.

${LEGEND}

${sections.join('\n')}`;
}

/** The files of docs/charts, by their paths within it. */
export function chartFiles(charts: readonly AnyStateMachine[] = Object.values(machines)): Map<string, string> {
  const shapes = charts.map(shapeOf);
  const files = new Map([['README.md', indexPage(shapes)]]);
  for (const shape of shapes) {
    const diagrams = diagramsOf(shape);
    files.set(`${shape.id}.md`, chartPage(shape, diagrams));
    for (const { file, plan } of diagrams) files.set(file, `${GENERATED}\n${imageOf(plan)}`);
  }
  return files;
}
