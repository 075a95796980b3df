import type { ChartShape, TransitionShape } from './shape.js';

/** The transitions from a state, or from one that holds it, to one leaf. */
export interface Way {
  /** Each as `event [guard]`. */
  readonly phrases: readonly string[];
  readonly to: string;
}

/** `index` is its place among its state's transitions. */
export function phraseOf(transitions: readonly TransitionShape[], index: number): string {
  const { event, guard } = transitions[index];
  const condition = guard ?? (transitions[index - 1]?.event === event ? 'else' : null);
  return condition === null ? event : `${event === 'always' ? '' : `${event} `}[${condition}]`;
}

/** How a leaf can be left: by its own transitions, then by those of its parents on events that it lets through. */
export function waysOutOf({ states }: ChartShape, leaf: string): Way[] {
  const lineage = states.filter(({ path }) => path === '' || `${leaf}.`.startsWith(`${path}.`)).reverse();
  const ways = new Map<string, Set<string>>();
  const taken = new Set<string>();
  for (const { transitions } of lineage) {
    transitions.forEach(({ event, target }, index) => {
      const isTaken = taken.has(event) || (taken.has('any event') && event !== 'always');
      if (target !== null && target !== leaf && !isTaken)
        ways.set(target, (ways.get(target) ?? new Set<string>()).add(phraseOf(transitions, index)));
    });
    // Each state's delays are its own, whatever their names.
    for (const { event, guard } of transitions) if (guard === null && !event.startsWith('after ')) taken.add(event);
  }
  return [...ways].map(([to, phrases]) => ({ to, phrases: [...phrases] }));
}
