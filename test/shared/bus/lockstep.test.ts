import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { setup } from 'xstate';
import { Cancellation } from '../../../shared/bus/cancellation.js';
import { linkPair, traceLineOf } from '../../../shared/sim/link.js';
import { Lockstep } from '../../../shared/bus/lockstep.js';
import { Merge } from '../../../shared/bus/merge.js';
import { compiledEngine } from '../../../shared/sim/compiled-engine.js';
import { Network } from '../../../shared/sim/network.js';
import { ObservationHub } from '../../../shared/sim/observations.js';
import { nextBelow, seededRandom } from '../../../shared/sim/random.js';
import { shuffledExchange } from '../../support/nats-memory.js';

/** Each event draws what to do next, so any change in the order of events changes all that follows. Small delays make ties. */
const randomSender = setup({
  actions: {
    act: ({ context }) => {
      const { io, ports, random } = context;
      if (context.left-- <= 0) return;
      for (let sends = nextBelow(random, 3); sends > 0; sends--) {
        const afterNs = [0, 0, 1, 2, 40][nextBelow(random, 5)];
        ports[nextBelow(random, ports.length)].send({ type: 'word', n: context.left }, afterNs);
      }
      if (nextBelow(random, 2) === 0) io.setTimer({ type: 'tick' }, [0, 1, 3, 25][nextBelow(random, 4)]);
    },
  },
}).createMachine({
  id: 'randomSender',
  context: ({ input }) => ({ ...input, left: 25 }),
  initial: 'on',
  states: { on: { on: { '*': { actions: 'act' } } } },
});

const worlds = fc.record({
  seed: fc.nat(),
  workers: fc.integer({ min: 2, max: 6 }),
  /** For each actor: its worker, an earlier actor and any other to be cabled to, and the latencies. */
  actors: fc.array(
    fc.tuple(fc.nat(), fc.nat(), fc.nat(), fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 9 })),
    {
      minLength: 2,
      maxLength: 9,
    },
  ),
  endNs: fc.oneof(fc.constant(1e9), fc.integer({ min: 1, max: 80 })),
});

function layoutOf({ actors, workers }) {
  const names = actors.map((_, index) => `a${index}`);
  const links = actors.flatMap(([, parent, other, outNs, backNs], index) =>
    [parent % index, other % actors.length]
      .filter((to) => to >= 0 && to !== index)
      .flatMap((to, n) => {
        const port = `${index}-${n}`;
        return linkPair(
          'wire',
          port,
          { actor: names[index], port, latencyNs: outNs },
          { actor: names[to], port, latencyNs: backNs },
        );
      }),
  );
  return { names, links, workerOf: new Map(names.map((name, index) => [name, actors[index][0] % workers])) };
}

function build(seed, { names, links }, actors, cross = undefined) {
  const ranks = new Map(names.map((name, rank) => [name, rank]));
  const network = new Network({ engine: compiledEngine, actors, ranks, links, hub: new ObservationHub(), cross });
  for (const name of actors) {
    const actor = network.assembly(name);
    const ports = links.filter(({ from }) => from === name).map(({ fromPort }) => fromPort);
    const chart = actor.chart('randomSender', randomSender, {
      ports: ports.map((port) => actor.port(port)),
      random: seededRandom(seed, name),
    });
    for (const port of ports) actor.listen(port, chart);
    actor.schedule(ranks.get(name) % 3, chart, { type: 'start' });
  }
  const lines = [];
  network.deliveries$.subscribe((delivery) =>
    lines.push([delivery.t, ranks.get(delivery.link.from), delivery.seq, JSON.stringify(traceLineOf(delivery))]),
  );
  return { network, lines };
}

async function runApart(world, layout, wrap = (bus) => bus) {
  const exchange = shuffledExchange(world.seed);
  const group = Array.from({ length: world.workers }, (_, worker) => worker);
  const cancellation = new Cancellation();
  const workers = group.map((self) => {
    const options = { runId: 'run', self, group, ...layout, endNs: world.endNs, keepsLate: world.seed % 2 === 0 };
    const lockstep = new Lockstep(wrap(exchange.connect()), cancellation, options);
    const own = layout.names.filter((name) => layout.workerOf.get(name) === self);
    return { lockstep, ...build(world.seed, layout, own, lockstep.cross) };
  });
  const trace = [];
  const merge = new Merge((line) => trace.push(line));
  const donesNs = group.map(() => 0);
  const report = (worker, doneNs) => {
    merge.add(worker, workers[worker].lines.splice(0));
    donesNs[worker] = doneNs;
    merge.release(Math.min(...donesNs));
  };
  await Promise.all(
    workers.map(async ({ lockstep, network }, worker) => {
      await lockstep.run(network, (doneNs) => report(worker, doneNs));
      report(worker, Infinity);
    }),
  );
  return { trace, rounds: workers.map(({ lockstep }) => lockstep.rounds) };
}

describe('workers in lockstep', () => {
  it('deliver what one process would, in its order, with 2 to 6 workers and any order of arrival', async () => {
    let ties = 0;
    await fc.assert(
      fc.asyncProperty(worlds, async (world) => {
        const layout = layoutOf(world);
        const { network, lines } = build(world.seed, layout, layout.names);
        network.run(world.endNs);
        const { trace, rounds } = await runApart(world, layout);
        expect(trace).toEqual(lines.map(([, , , line]) => line));
        expect(new Set(rounds).size).toBe(1);
        ties += lines.length - new Set(lines.map(([t]) => t)).size;
      }),
      { seed: 1984, numRuns: 200 },
    );
    expect(ties).toBeGreaterThan(1000);
  });

  it('stop when a crossing message goes missing', async () => {
    const world = { seed: 2, workers: 2, actors: [0, 1, 0, 1].map((worker) => [worker, 0, 2, 1, 2]), endNs: 1e9 };
    let crossings = 0;
    const leaky = (bus) =>
      Object.assign(Object.create(bus), {
        publish: (subject, json) => (subject.includes('.wire.') && ++crossings === 2) || bus.publish(subject, json),
      });
    await expect(runApart(world, layoutOf(world), leaky)).rejects.toThrow(
      /^Messages were lost or forged between workers/,
    );
  });
});
