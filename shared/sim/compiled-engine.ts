import type { AnyStateMachine } from 'xstate';
import { tableOf, type Call, type ChartTable, type Condition, type Leaf, type Row, type Step } from './chart-table.js';
import type { Engine, RunningChart } from './engine.js';

/**
 * Writes a chart's table out as functions, one for each leaf state and one for each of its events. Every guard and
 * action then has a call site of its own, which V8 can inline; a loop over the table could not offer that. Only the
 * charts' own event and register names enter the generated text.
 */

type Handler = RunningChart['handle'];

interface Program {
  readonly initial: Handler;
  readonly stateName: RunningChart['stateName'];
  /** One for each set of keys that its contexts have had. */
  readonly copiers: Copier[];
}

interface Copier {
  readonly keys: readonly string[];
  readonly copy: (context: object) => object;
}

const programs = new WeakMap<AnyStateMachine, Program>();

export const compiledEngine: Engine = (machine, input, chart) => {
  let program = programs.get(machine);
  if (!program) programs.set(machine, (program = compile(tableOf(machine))));
  const context = (machine.config.context as (args: { input: unknown }) => object)({ input });
  chart.context = copierFor(context, program.copiers)(context);
  chart.handle = program.initial;
  chart.stateName = program.stateName;
};

/**
 * Copies a context, as XState does too, but through an object literal. V8 then keeps every register in the object
 * itself, which it does not for one made by spreading.
 */
function copierFor(context: object, copiers: Copier[]): Copier['copy'] {
  const keys = Object.keys(context);
  for (const known of copiers)
    if (known.keys.length === keys.length && known.keys.every((key, n) => key === keys[n])) return known.copy;
  const fields = keys.map((key) => JSON.stringify(key)).map((key) => `${key}: context[${key}]`);
  const copy = new Function('context', `return { ${fields.join(', ')} };`) as Copier['copy'];
  copiers.push({ keys, copy });
  return copy;
}

function compile(table: ChartTable): Program {
  const writer = new Writer(table);
  const body = table.leaves.map((leaf, index) => writer.leaf(leaf, index)).join('\n');
  const states = table.leaves.map((_, index) => `state${index}`);
  const names = writer.constants.map((_, index) => `k${index}`);
  // As literals, so that `switch` compares their types by identity and not letter by letter.
  const timers = writer.timerTypes.map((type, n) => `const timer${n} = { type: ${JSON.stringify(type)} };`).join(' ');
  const head = `'use strict'; const [${names}] = constants; ${timers}`;
  const link = new Function('constants', `${head}\n${body}\nreturn [${states}];`);
  const handlers = link(writer.constants) as Handler[];
  return {
    initial: handlers[table.initial],
    stateName: (chart) => table.leaves[handlers.indexOf(chart.handle)].name,
    copiers: [],
  };
}

class Writer {
  readonly constants: unknown[] = [];
  readonly timerTypes: string[] = [];

  constructor(private readonly table: ChartTable) {}

  leaf(leaf: Leaf, index: number): string {
    // XState looks at `always` again even after an event that no transition took.
    const unhandled = this.settle(index);
    const events = [...leaf.on];
    const cases = events.map(([type], n) => `case ${JSON.stringify(type)}: return on${index}_${n}(chart, event);`);
    return [
      `function state${index}(chart, event) { switch (event.type) { ${cases.join(' ')} } other${index}(chart, event); }`,
      ...events.map(([, rows], n) => this.choice(`on${index}_${n}`, rows, index, unhandled)),
      this.choice(`other${index}`, leaf.otherwise, index, unhandled),
      this.choice(`always${index}`, leaf.always, index, ''),
    ].join('\n');
  }

  private choice(name: string, rows: Row[], from: number, fallback: string): string {
    const branches = rows.map(({ guard, steps, target }) => {
      const move = target === from ? '' : `chart.handle = state${target};`;
      const body = `${steps.map((step) => this.step(step)).join(' ')} ${move} ${this.settle(target)} return;`;
      return `if (${guard ? this.condition(guard) : 'true'}) { ${body} }`;
    });
    return `function ${name}(chart, event) { const args = { context: chart.context, event }; ${branches.join(' ')} ${fallback} }`;
  }

  private settle(leaf: number): string {
    return this.table.leaves[leaf].always.length > 0 ? `always${leaf}(chart, event);` : '';
  }

  private step(step: Step): string {
    if (step.kind === 'action') return `${this.call(step.call)};`;
    if (step.kind === 'disarm') return `chart.disarm(${step.slot});`;
    const event = this.timerEvent(step.eventType);
    return `chart.arm(${step.slot}, ${this.call(step.delay)}, ${event}, chart.request);`;
  }

  private condition(condition: Condition): string {
    if (!('operator' in condition)) return this.call(condition);
    const operands = condition.operands.map((operand) => this.condition(operand));
    return condition.operator === 'not'
      ? `!${operands[0]}`
      : `(${operands.join(condition.operator === 'and' ? ' && ' : ' || ')})`;
  }

  private call({ run, params }: Call): string {
    if (typeof run !== 'function') return this.constant(run);
    return `${this.constant(run)}(args${params === undefined ? '' : `, ${this.call({ run: params })}`})`;
  }

  private timerEvent(type: string): string {
    if (!this.timerTypes.includes(type)) this.timerTypes.push(type);
    return `timer${this.timerTypes.indexOf(type)}`;
  }

  private constant(value: unknown): string {
    if (!this.constants.includes(value)) this.constants.push(value);
    return `k${this.constants.indexOf(value)}`;
  }
}
