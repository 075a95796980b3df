import { eventsKeptIn, inLines, type ChartShape, type StateShape } from './shape.js';

/** Mermaid reads `#58;` as a colon. Unescaped, several signs would end a label or start markup. */
function escaped(text: string): string {
  return text.replace(/[^\p{L}\p{N} ,.[\]()↻+-]/gu, (sign) => `#${sign.codePointAt(0)};`);
}

function label(lines: readonly string[]): string {
  return lines.map(escaped).join('<br>');
}

/** A state diagram. What a parent takes in any of its states is drawn once, from a state called "any state". */
export function mermaidOf({ initial, states, arrows }: ChartShape): string {
  // A prefix, since Mermaid keeps words such as `state`, `note` and `default` for itself.
  const idOf = (path: string): string => `s_${path.replace(/\W/g, '_')}`;
  const parents = new Set(states.filter(({ isLeaf }) => !isLeaf).map(({ path }) => path));
  const sourceOf = (path: string): string => (parents.has(path) ? `any_${idOf(path)}` : idOf(path));
  const anyStates: string[] = [];

  const box = (state: StateShape, name: string): string[] => {
    const kept = inLines(eventsKeptIn(state), 3);
    const id = sourceOf(state.path);
    return [`state "${escaped(name)}" as ${id}`, ...(kept.length > 0 ? [`${id}: ↻ ${label(kept)}`] : [])];
  };
  const inside = (parent: StateShape): string[] => {
    const children = states.filter((state) => state.parent === parent.path).flatMap(declare);
    if (eventsKeptIn(parent).length === 0 && !arrows.some(({ from }) => from === parent.path)) return children;
    anyStates.push(sourceOf(parent.path));
    return [...children, ...box(parent, parent.parent === null ? 'any state' : `any ${parent.name} state`)];
  };
  const declare = (state: StateShape): string[] =>
    state.isLeaf
      ? box(state, state.name)
      : [`state "${escaped(state.name)}" as ${idOf(state.path)} {`, ...inside(state).map((line) => `  ${line}`), '}'];

  const lines = [
    ...(states[0].isLeaf ? box(states[0], states[0].name) : inside(states[0])),
    `[*] --> ${idOf(initial)}`,
    ...arrows.map((arrow) => `${sourceOf(arrow.from)} --> ${idOf(arrow.to)}: ${label(arrow.label)}`),
  ];
  if (anyStates.length > 0) lines.push('classDef any stroke-dasharray:4 3', `class ${anyStates.join(',')} any`);
  return ['stateDiagram-v2', ...lines.map((line) => `  ${line}`)].join('\n');
}
