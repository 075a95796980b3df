import { and, not, or, type AnyStateMachine, type AnyStateNode, type AnyTransitionDefinition } from 'xstate';

/**
 * Reads XState's own state nodes into a table: for each leaf state and event, the guards, steps and targets. It knows
 * nested states, named guards and actions with params, `not`, `and`, `or`, `always`, `after` with named delays,
 * `reenter` and `'*'`. Anything else is refused, on both engines, so that every chart runs on either.
 */

/** A named guard, action or delay, with its params as the chart gives them. */
export interface Call {
  readonly run: unknown;
  readonly params?: unknown;
}

export type Condition = Call | { readonly operator: 'not' | 'and' | 'or'; readonly operands: Condition[] };

export type Step =
  | { readonly kind: 'action'; readonly call: Call }
  | { readonly kind: 'arm'; readonly slot: number; readonly eventType: string; readonly delay: Call }
  | { readonly kind: 'disarm'; readonly slot: number };

export interface Row {
  readonly guard: Condition | undefined;
  readonly steps: Step[];
  /** The index of the leaf that it ends in. */
  readonly target: number;
}

export interface Leaf {
  readonly name: string;
  readonly on: Map<string, Row[]>;
  readonly otherwise: Row[];
  readonly always: Row[];
}

export interface ChartTable {
  readonly leaves: Leaf[];
  readonly initial: number;
}

/** What a transition does from any leaf: all but the exits below its domain. One with no target has no domain. */
interface Move {
  readonly guard: Condition | undefined;
  readonly steps: Step[];
  readonly domain?: AnyStateNode;
  readonly target?: number;
}

const WILDCARD = '*';
/** XState marks a built-in guard with the function that checks it. Names would not survive a bundler. */
const checkOf = (guard: unknown): unknown => (guard as { check?: unknown }).check;
const OPERATORS = new Map<unknown, 'not' | 'and' | 'or'>([
  [checkOf(not(() => true)), 'not'],
  [checkOf(and([])), 'and'],
  [checkOf(or([])), 'or'],
]);
const tables = new WeakMap<AnyStateMachine, ChartTable>();

export function tableOf(machine: AnyStateMachine): ChartTable {
  let table = tables.get(machine);
  if (!table) tables.set(machine, (table = new TableReader(machine).read()));
  return table;
}

/** Every leaf asks again about its ancestors, and reading the charts is much of a small run. */
export function memoised<K extends object, V>(work: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) known.set(key, (value = work(key)));
    return value;
  };
}

/** A node, then its ancestors. */
const withAncestors = memoised((node: AnyStateNode): readonly AnyStateNode[] =>
  node.parent ? [node, ...withAncestors(node.parent)] : [node],
);

/** A node, then its ancestors that lie inside `domain`. */
function below(domain: AnyStateNode, node: AnyStateNode): AnyStateNode[] {
  return withAncestors(node).slice(0, withAncestors(node).indexOf(domain));
}

/** A node, then its initial descendants. */
function defaultPath(node: AnyStateNode): AnyStateNode[] {
  return node.type === 'compound' ? [node, ...defaultPath(node.initial.target[0])] : [node];
}

function allNodes(node: AnyStateNode): AnyStateNode[] {
  return [node, ...Object.values(node.states).flatMap(allNodes)];
}

class TableReader {
  private readonly leaves: AnyStateNode[];
  private readonly timers: string[] = [];
  private readonly moveOf = memoised((transition: AnyTransitionDefinition) => this.move(transition));
  private readonly exitOf = memoised((node: AnyStateNode) => this.exit(node));

  constructor(private readonly machine: AnyStateMachine) {
    const nodes = allNodes(machine.root);
    nodes.forEach((node) => this.check(node));
    this.leaves = nodes.filter((node) => node.type === 'atomic');
  }

  read(): ChartTable {
    const start = defaultPath(this.machine.root);
    if (typeof this.machine.config.context !== 'function') this.refuse(start[0], 'a context that is not a factory');
    for (const node of start) {
      if (node.entry.length > 0 || node.always) this.refuse(node, 'entry, after or always on the initial state');
    }
    return {
      leaves: this.leaves.map((leaf) => this.leaf(leaf)),
      initial: this.leaves.indexOf(start[start.length - 1]),
    };
  }

  private refuse(node: AnyStateNode, feature: string): never {
    throw new Error(`Chart state ${node.id} uses ${feature}, which the engines do not support`);
  }

  private check(node: AnyStateNode): void {
    if (node.type !== 'atomic' && node.type !== 'compound') this.refuse(node, `a ${node.type} state`);
    if (node.invoke.length > 0) this.refuse(node, 'invoke');
    if (node.type === 'compound' && node.initial.actions.length > 0) this.refuse(node, 'actions on initial');
    for (const list of Object.values<unknown>(node.config.after ?? {})) {
      // XState takes it for a transition with no target.
      if (Array.isArray(list) && list.some((item) => typeof item === 'string'))
        this.refuse(node, 'a bare target in a list under after');
    }
    for (const type of node.transitions.keys()) {
      if (type !== WILDCARD && type.includes(WILDCARD)) this.refuse(node, 'a partial wildcard');
    }
  }

  private leaf(leaf: AnyStateNode): Leaf {
    const nodes = withAncestors(leaf);
    const rows = (...types: string[]): Row[] => {
      const found: Row[] = [];
      for (const { transitions } of nodes)
        for (const type of types)
          transitions.get(type)?.forEach((transition) => found.push(this.row(leaf, transition)));
      return found;
    };
    const types = new Set(nodes.flatMap((node) => [...node.transitions.keys()]).filter((type) => type !== WILDCARD));
    const always = nodes.flatMap((node) => node.always ?? []).map((transition) => this.row(leaf, transition));
    if (always.some((row) => this.leaves[row.target] === leaf)) this.refuse(leaf, 'an always that stays in its state');
    return {
      name: leaf.path.join('.'),
      on: new Map([...types].map((type) => [type, rows(type, WILDCARD)])),
      otherwise: rows(WILDCARD),
      always,
    };
  }

  private row(leaf: AnyStateNode, transition: AnyTransitionDefinition): Row {
    const { guard, steps, domain, target = this.leaves.indexOf(leaf) } = this.moveOf(transition);
    if (!domain) return { guard, steps, target };
    return { guard, steps: ([] as Step[]).concat(...below(domain, leaf).map(this.exitOf), steps), target };
  }

  private move(transition: AnyTransitionDefinition): Move {
    const { source, target: targets, reenter } = transition;
    const guard = transition.guard === undefined ? undefined : this.condition(source, transition.guard);
    const own = transition.actions.map((action) => this.action(source, action));
    if (!targets) return { guard, steps: own };
    if (targets.length !== 1) this.refuse(source, 'several targets');
    const [target] = targets;
    // The domain is the innermost state that the transition neither leaves nor enters.
    const domain =
      !reenter && withAncestors(target).includes(source)
        ? source
        : withAncestors(source).find(
            (node) => node !== source && node !== target && withAncestors(target).includes(node),
          );
    if (!domain) this.refuse(source, 'a transition that re-enters the root');
    const entered = [...below(domain, target).reverse(), ...defaultPath(target).slice(1)];
    const steps = [...own, ...entered.flatMap((node) => this.entry(node))];
    return { guard, steps, domain, target: this.leaves.indexOf(defaultPath(target).at(-1) as AnyStateNode) };
  }

  /** XState appends a `raise` to `entry`, and a `cancel` to `exit`, for each delay of `after`. */
  private delays(node: AnyStateNode): Extract<Step, { kind: 'arm' }>[] {
    return [...new Map(node.after.map(({ eventType, delay }) => [eventType, delay]))].map(([eventType, name]) => {
      const run: unknown = typeof name === 'string' ? this.machine.implementations.delays[name] : undefined;
      if (run === undefined) this.refuse(node, 'an after whose delay is not named in setup()');
      if (!this.timers.includes(eventType)) this.timers.push(eventType);
      return { kind: 'arm', slot: this.timers.indexOf(eventType), eventType, delay: { run } };
    });
  }

  private entry(node: AnyStateNode): Step[] {
    const delays = this.delays(node);
    return [...node.entry.slice(0, node.entry.length - delays.length).map((a) => this.action(node, a)), ...delays];
  }

  private exit(node: AnyStateNode): Step[] {
    const cancels = this.delays(node).map(({ slot }): Step => ({ kind: 'disarm', slot }));
    return [...node.exit.slice(0, node.exit.length - cancels.length).map((a) => this.action(node, a)), ...cancels];
  }

  private action(node: AnyStateNode, reference: unknown): Step {
    const call = this.named(node, 'actions', reference);
    if ('resolve' in (call.run as object)) this.refuse(node, 'a built-in action such as assign or raise');
    return { kind: 'action', call };
  }

  private condition(node: AnyStateNode, reference: unknown): Condition {
    if (typeof reference === 'function' && 'guards' in reference && Array.isArray(reference.guards)) {
      const operator =
        OPERATORS.get(checkOf(reference)) ?? this.refuse(node, 'a built-in guard other than not, and, or');
      return { operator, operands: reference.guards.map((guard) => this.condition(node, guard)) };
    }
    const call = this.named(node, 'guards', reference);
    return checkOf(call.run) ? this.condition(node, call.run) : call;
  }

  private named(node: AnyStateNode, kind: 'actions' | 'guards', reference: unknown): Call {
    if (typeof reference === 'function') this.refuse(node, `inline or built-in ${kind}`);
    const { type, params } = (typeof reference === 'string' ? { type: reference } : reference) as {
      type: string;
      params?: unknown;
    };
    const run: unknown = this.machine.implementations[kind][type];
    if (typeof run !== 'function') this.refuse(node, `"${type}", which is not a function among its ${kind}`);
    return { run, params };
  }
}
