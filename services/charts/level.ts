import { anyStateOf, type Arrow, type ChartShape, type StateShape } from './shape.js';

function isWithin(path: string, parent: string): boolean {
  return parent === '' || `${path}.`.startsWith(`${parent}.`);
}

/**
 * One level of a chart, as a flat chart of its own: the states directly in `parent`, with what they hold folded away.
 * A state outside appears once as a way in and once as a way out, which keeps arrows from doubling back.
 */
export function levelOf({ id, initial, states, arrows }: ChartShape, parent: string): ChartShape {
  const shown = new Map<string, StateShape>();
  const show = (state: StateShape, path: string, name: string, transitions: StateShape['transitions']): string => {
    const isRoot = path === '';
    shown.set(path, { ...state, path, name, parent: isRoot ? null : '', isLeaf: !isRoot || state.isLeaf, transitions });
    return path;
  };
  /** The state that stands for another at this level: its first ancestor that does not hold `parent`, or else itself. */
  const standIn = (path: string): StateShape => {
    const lineage = states.filter((state) => isWithin(path, state.path));
    return lineage.find((state) => !isWithin(parent, state.path)) ?? lineage[lineage.length - 1];
  };
  const endOf = (state: StateShape, way: 'from' | 'to'): string => {
    const { path, name } = state;
    if (isWithin(path, parent)) return path === parent ? '' : path;
    const title = `${way} ${isWithin(parent, path) ? anyStateOf(state) : name}`;
    return show({ ...state, isOutside: true }, `${way} ${path}`, title, []);
  };

  for (const state of states) {
    const { path, name, isLeaf, transitions } = state;
    if (path === parent) show(state, '', name, transitions);
    if (state.parent === parent) show(state, path, isLeaf ? name : `${name} …`, isLeaf ? transitions : []);
  }
  const merged = new Map<string, Arrow>();
  for (const arrow of arrows) {
    const [source, target] = [standIn(arrow.from), standIn(arrow.to)];
    if (source === target || ![source, target].some(({ path }) => isWithin(path, parent))) continue;
    const [from, to] = [endOf(source, 'from'), endOf(target, 'to')];
    merged.set(`${from} ${to}`, {
      from,
      to,
      phrases: [...(merged.get(`${from} ${to}`)?.phrases ?? []), ...arrow.phrases],
    });
  }
  const start = initial !== null && isWithin(initial, parent) ? standIn(initial).path : null;
  return { id, initial: start, states: [...shown.values()], arrows: [...merged.values()] };
}
