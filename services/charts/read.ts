import { and, not, or, type AnyStateMachine, type AnyStateNode, type AnyTransitionDefinition } from 'xstate';
import type { Arrow, ChartShape, StateShape, TransitionShape } from './shape.js';
import { phraseOf } from './ways-out.js';

interface BuiltInGuard {
  readonly guards: readonly unknown[];
  readonly check: unknown;
}

/** XState marks `not`, `and` and `or` with the function that checks each. */
const OPERATORS = new Map(
  Object.entries<unknown>({ not: not(() => true), and: and([]), or: or([]) }).map(([name, guard]) => [
    (guard as BuiltInGuard).check,
    name,
  ]),
);

interface Reference {
  readonly type: string;
  readonly params?: unknown;
}

/** XState's own `raise` and `cancel`, which stand behind `after`, are functions and have no name here. */
function callsOf(references: readonly unknown[]): string[] {
  return references.filter((reference) => typeof reference !== 'function').map(callOf);
}

function callOf(reference: unknown): string {
  if (typeof reference === 'string') return reference;
  const { type, params } = reference as Reference;
  if (params === undefined || typeof params === 'function') return type;
  return `${type}(${typeof params === 'object' ? JSON.stringify(params).replaceAll('"', '') : String(params)})`;
}

export function guardOf(guard: unknown, isNested = false): string {
  if (typeof guard !== 'function') return callOf(guard);
  const { guards, check } = guard as unknown as BuiltInGuard;
  const operands = guards.map((operand) => guardOf(operand, true));
  const operator = OPERATORS.get(check);
  if (operator === 'not') return `not ${operands[0]}`;
  const text = operands.join(` ${operator} `);
  return isNested ? `(${text})` : text;
}

function leafOf(node: AnyStateNode): string {
  return node.type === 'compound' ? leafOf(node.initial.target[0]) : node.path.join('.');
}

function transitionOf(event: string, { guard, actions, target }: AnyTransitionDefinition): TransitionShape {
  return {
    event,
    guard: guard === undefined ? null : guardOf(guard),
    actions: callsOf(actions),
    target: target ? leafOf(target[0]) : null,
  };
}

function statesOf(node: AnyStateNode): StateShape[] {
  const delays = new Map(node.after.map(({ eventType, delay }) => [eventType, `after ${String(delay)}`]));
  const nameOf = (type: string): string => delays.get(type) ?? (type === '*' ? 'any event' : type);
  const state = {
    path: node.path.join('.'),
    name: node.parent || node.type === 'atomic' ? node.key : '',
    parent: node.parent?.path.join('.') ?? null,
    isLeaf: node.type === 'atomic',
    entry: callsOf(node.entry),
    exit: callsOf(node.exit),
    transitions: [
      ...(node.always ?? []).map((transition) => transitionOf('always', transition)),
      ...[...node.transitions].flatMap(([type, all]) => all.map((each) => transitionOf(nameOf(type), each))),
    ],
  };
  return [state, ...Object.values(node.states).flatMap(statesOf)];
}

function arrowsOf({ path, transitions }: StateShape): Arrow[] {
  const phrases = new Map<string, string[]>();
  transitions.forEach(({ target }, index) => {
    if (target === null || target === path) return;
    phrases.set(target, [...(phrases.get(target) ?? []), phraseOf(transitions, index)]);
  });
  return [...phrases].map(([to, all]) => ({ from: path, to, phrases: all }));
}

export function shapeOf(machine: AnyStateMachine): ChartShape {
  const states = statesOf(machine.root);
  return { id: machine.id, initial: leafOf(machine.root), states, arrows: states.flatMap(arrowsOf) };
}
