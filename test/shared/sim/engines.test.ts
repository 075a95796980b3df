import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { and, assign, not, or, raise, setup } from 'xstate';
import { ENGINES } from '../../support/simulation.js';
import { networkOf } from './support.js';

const NODES = ['a', 'b', 'c', 'ba', 'bb', 'ca', 'cb', 'cba', 'cbb'];
const EVENTS = ['x', 'y', 'z'];

const base = setup({
  guards: {
    divides: ({ context }, n) => context.log.length % n === 0,
    hasFuel: ({ context }) => context.fuel > 0,
  },
  delays: { short: 3, varying: ({ context }) => 1 + (context.log.length % 5) },
  actions: {
    log: ({ context, event }, label) => void context.log.push([label, event.type[0], context.io.nowNs].join()),
    burn: ({ context }) => void context.fuel--,
    fail: () => {
      throw new Error('broken action');
    },
  },
});

const context = ({ input }) => ({ ...input, log: [], fuel: 12 });
const log = (label) => ({ type: 'log', params: label });
const divides = (n) => ({ type: 'divides', params: n });

const guard = fc.constantFrom(
  undefined,
  divides(2),
  not(divides(3)),
  and([divides(2), not(divides(3))]),
  or([divides(3), divides(5)]),
);
const transition = fc.record({ guard, target: fc.option(fc.constantFrom(...NODES)), reenter: fc.boolean() });
const transitions = fc.array(transition, { minLength: 1, maxLength: 2 });
const node = fc.record({
  on: fc.dictionary(fc.constantFrom(...EVENTS, '*'), transitions, { maxKeys: 3 }),
  after: fc.dictionary(fc.constantFrom('short', 'varying'), transitions, { maxKeys: 2 }),
  always: fc.option(guard, { nil: null, freq: 2 }),
});

/** Nine states, three deep, whose every action logs itself. `always` burns fuel, so that it ends. */
function chartOf(parts) {
  const stateOf = (id) => {
    const { on, after, always } = parts[NODES.indexOf(id)];
    const wire = (table) =>
      Object.fromEntries(
        Object.entries(table).map(([key, list]) => [
          key,
          list.map(({ guard, target, reenter }, n) => ({
            guard,
            reenter,
            target: target ? `#${target}` : undefined,
            actions: log(`${id} ${key} ${n}`),
          })),
        ]),
      );
    const children = NODES.filter((other) => other.slice(0, -1) === id);
    const isInitial = id === 'a';
    return {
      id,
      on: wire(on),
      exit: log(`exit ${id}`),
      ...(!isInitial && { entry: log(`enter ${id}`), after: wire(after) }),
      ...(!isInitial &&
        always !== null && {
          always: {
            guard: always ? and(['hasFuel', always]) : 'hasFuel',
            target: id[0] === 'b' ? '#cb' : '#b',
            actions: ['burn', log(`always ${id}`)],
          },
        }),
      ...(children.length > 0 && {
        initial: children[0],
        states: Object.fromEntries(children.map((child) => [child, stateOf(child)])),
      }),
    };
  };
  const states = Object.fromEntries(['a', 'b', 'c'].map((id) => [id, stateOf(id)]));
  return base.createMachine({ id: 'random', context, initial: 'a', states });
}

function historyOf(engine, machine, events) {
  const network = networkOf(engine, ['one']);
  const actor = network.assembly('one');
  const chart = actor.chart('chart', machine, {});
  const states = events.map(([type, afterNs]) => {
    network.advanceTo(network.nowNs + afterNs);
    network.inject(chart, { type });
    return chart.state;
  });
  return { states, log: chart.context.log, nextNs: network.nextTimeNs() };
}

describe('the compiled engine', () => {
  it("does what XState's interpreter does, on random charts and events", () => {
    const charts = fc.array(node, { minLength: NODES.length, maxLength: NODES.length });
    const events = fc.array(fc.tuple(fc.constantFrom(...EVENTS, 'unknown'), fc.nat(6)), { minLength: 15 });
    let steps = 0;
    fc.assert(
      fc.property(charts, events, (parts, list) => {
        const machine = chartOf(parts);
        const reference = historyOf('xstate', machine, list);
        steps += reference.log.length;
        expect(historyOf('compiled', machine, list)).toEqual(reference);
      }),
      { seed: 49, numRuns: 400 },
    );
    expect(steps).toBeGreaterThan(10_000);
  });
});

describe.each(ENGINES)('the %s engine', (engine) => {
  const add = (states, rest = {}) => {
    const machine = base.createMachine({ id: 'm', context, initial: 'a', states: { b: {}, ...states }, ...rest });
    const network = networkOf(engine, ['one']);
    return { network, chart: network.assembly('one').chart('chart', machine, {}) };
  };

  it.each([
    ['a parallel state', { a: {}, b: { type: 'parallel', states: { p: {}, q: {} } } }],
    ['a final state', { a: {}, b: { type: 'final' } }],
    ['entry, after or always on the initial state', { a: { entry: 'burn' } }],
    ['an always that stays in its state', { a: {}, b: { always: { guard: 'hasFuel', actions: 'burn' } } }],
    ['inline or built-in actions', { a: { on: { x: { actions: assign({}) } } } }],
    ['inline or built-in actions', { a: { on: { x: { actions: raise({ type: 'y' }) } } } }],
    ['inline or built-in guards', { a: { on: { x: { guard: () => true } } } }],
    ['an after whose delay is not named', { a: {}, b: { after: { 5: 'a' } } }],
    ['a bare target in a list under after', { a: {}, b: { after: { short: ['a'] } } }],
    ['a partial wildcard', { a: { on: { 'x.*': 'b' } } }],
    ['"missing", which is not a function', { a: { on: { x: { actions: 'missing' } } } }],
  ])('refuses %s at load', (feature, states) => expect(() => add(states)).toThrow(feature));

  it("throws an action's exception at once", () => {
    const { network, chart } = add({ a: { on: { x: { actions: 'fail' } } } });
    expect(() => network.inject(chart, { type: 'x' })).toThrow('broken action');
  });

  it('makes no event of a timer that was cancelled', () => {
    const { network, chart } = add({ a: { on: { x: 'b' } }, b: { after: { short: 'a' }, on: { y: 'a' } } });
    network.inject(chart, { type: 'x' });
    expect(network.nextTimeNs()).toBe(3);
    network.inject(chart, { type: 'y' });
    expect(network.nextTimeNs()).toBe(Infinity);
  });
});
