import type { AnyStateMachine } from 'xstate';
import {
  memoised,
  tableOf,
  type Call,
  type ChartTable,
  type Condition,
  type Leaf,
  type Row,
  type Step,
} from './chart-table.js';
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
  table.leaves.forEach((leaf, index) => writer.leaf(leaf, index));
  const body = writer.functions.join('\n');
  const states = table.leaves.map((_, index) => `state${index}`);
  const names = [...writer.constants.values()];
  // As literals, so that `switch` compares their types by identity and not letter by letter.
  const timers = writer.timerTypes.map((type, n) => `const timer${n} = { type: ${JSON.stringify(type)} };`).join(' ');
  const head = `'use strict'; const [${names}] = constants; ${timers}`;
  const link = new Function('constants', `${head}\n${body}\nreturn [${states}];`);
  const handlers = link([...writer.constants.keys()]) as Handler[];
  return {
    initial: handlers[table.initial],
    stateName: (chart) => table.leaves[handlers.indexOf(chart.handle)].name,
    copiers: [],
  };
}

class Writer {
  readonly functions: string[] = [];
  /** With their names. */
  readonly constants = new Map<unknown, string>();
  readonly timerTypes: string[] = [];
  /** By body: leaves share what they inherit. */
  private readonly handlerNames = new Map<string, string>();
  private readonly stepText = memoised((step: Step) => this.step(step));
  private readonly guardText = memoised((guard: Condition) => this.condition(guard));

  constructor(private readonly table: ChartTable) {}

  leaf({ on, otherwise, always }: Leaf, index: number): void {
    // XState looks at `always` again even after an event that no transition took.
    const unhandled = this.settle(index);
    const handle = (rows: Row[]): string =>
      `return ${this.handler(this.choice(rows, index, unhandled))}(chart, event);`;
    let cases = '';
    on.forEach((rows, type) => (cases += `case ${JSON.stringify(type)}: ${handle(rows)} `));
    this.define(`state${index}`, `switch (event.type) { ${cases} default: ${handle(otherwise)} }`);
    if (always.length > 0) this.define(`always${index}`, this.choice(always, index, ''));
  }

  private define(name: string, body: string): void {
    this.functions.push(`function ${name}(chart, event) { ${body} }`);
  }

  private handler(body: string): string {
    let name = this.handlerNames.get(body);
    if (name === undefined) {
      this.handlerNames.set(body, (name = `on${this.handlerNames.size}`));
      this.define(name, body);
    }
    return name;
  }

  private choice(rows: Row[], from: number, fallback: string): string {
    const branches = rows.map(({ guard, steps, target }) => {
      const move = target === from ? '' : `chart.handle = state${target};`;
      const body = `${steps.map(this.stepText).join(' ')} ${move} ${this.settle(target)} return;`;
      return `if (${guard ? this.guardText(guard) : 'true'}) { ${body} }`;
    });
    return `const args = { context: chart.context, event }; ${branches.join(' ')} ${fallback}`;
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
    let name = this.constants.get(value);
    if (name === undefined) this.constants.set(value, (name = `k${this.constants.size}`));
    return name;
  }
}
