import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { setup } from 'xstate';
import { linkPair } from '../../../shared/sim/link.js';
import { TieredQueue } from '../../../shared/sim/tiered-queue.js';
import { EventQueue } from '../../../shared/sim/event-queue.js';
import { digestOf } from '../../../shared/sim/digest.js';
import { foldFields } from '../../../shared/sim/message-hash.js';
import { ObservationHub } from '../../../shared/sim/observations.js';
import { ENGINES } from '../../support/simulation.js';
import { networkOf } from './support.js';

const relay = setup({
  actions: {
    send: ({ context, event }) => {
      context.io.observe({ type: 'arrival', workload: event.word });
      context.out.send({ type: 'word', word: event.word }, event.afterNs);
    },
    hear: ({ context, event }) => void context.heard.push(`${context.io.nowNs} ${event.word}`),
  },
}).createMachine({
  id: 'relay',
  context: ({ input }) => ({ ...input, heard: [] }),
  initial: 'on',
  states: { on: { on: { say: { actions: 'send' }, word: { actions: 'hear' } } } },
});

/** Senders `B`, `a` and `c`, 10 ns from `hub`. */
function star(engine, latencyNs = 10, observations = undefined) {
  const senders = ['c', 'a', 'B'];
  const links = senders.flatMap((actor) =>
    linkPair('wire', '0', { actor, port: 'out', latencyNs }, { actor: 'hub', port: actor, latencyNs }),
  );
  const network = networkOf(engine, ['hub', ...senders], links, observations);
  const charts = Object.fromEntries(
    ['hub', ...senders].map((name) => {
      const actor = network.assembly(name);
      return [name, actor.chart('relay', relay, { out: actor.port('out') })];
    }),
  );
  for (const name of senders) network.assembly('hub').listen(name, charts.hub);
  const say = (name, word, afterNs = 0) => network.inject(charts[name], { type: 'say', word, afterNs });
  return { network, charts, say, heard: charts.hub.context.heard };
}

describe.each(ENGINES)('events on the %s engine', (engine) => {
  it("run by time, then the sender's name in code units, then the sender's own order", () => {
    const { network, say, heard } = star(engine);
    say('a', 'late', 1);
    for (const [name, word] of ['c1', 'a1', 'c2', 'B1', 'a2'].map((word) => [word[0], word])) say(name, word);
    network.run(Infinity);
    expect(heard).toEqual(['10 B1', '10 a1', '10 a2', '10 c1', '10 c2', '11 late']);
  });

  it("put a fault's event ahead of the others at its time, and stop short of a limit", () => {
    const { network, charts, say, heard } = star(engine);
    say('B', 'message');
    network.assembly('hub').scheduleFirst(10, charts.hub, { type: 'word', word: 'fault' });
    expect(network.run(10)).toBe(0);
    network.run(11);
    expect(heard).toEqual(['10 fault', '10 message']);
    expect(network.receipts().find(({ actor }) => actor === 'hub').messages).toBe(1);
  });

  it('give observers each instant in the order of names', () => {
    const [hub, seen] = [new ObservationHub(), []];
    hub.of('arrival').subscribe(({ fact }) => seen.push(fact.workload));
    const { network, say } = star(engine, 10, hub);
    for (const word of ['c1', 'a1', 'c2', 'B1']) say(word[0], word);
    network.flush();
    expect(seen).toEqual(['B1', 'a1', 'c1', 'c2']);
  });

  it('refuse a link without latency, a fraction of a nanosecond and a message from the past', () => {
    expect(() => star(engine, 0)).toThrow('needs a latency above zero');
    expect(() => star(engine).say('a', 'word', 0.5)).toThrow('not whole nanoseconds');
    const { network } = star(engine);
    network.advanceTo(20);
    const envelope = { t: 20, seq: 0, request: 0, message: { type: 'word' } };
    expect(() => network.accept('wire.a.hub.0', envelope)).toThrow('arrived in the past');
  });
});

describe('the event queue', () => {
  it.each([EventQueue, TieredQueue])('gives what a sorted list would, whatever is done to it (%#)', (Queue) => {
    const operation = fc.tuple(fc.constantFrom('add', 'add', 'add', 'take', 'remove'), fc.nat(12), fc.nat(3));
    fc.assert(
      fc.property(fc.array(operation, { minLength: 100, maxLength: 300 }), (operations) => {
        const [queue, list] = [new Queue(), []];
        operations.forEach(([kind, timeNs, rank], seq) => {
          if (kind === 'add') {
            list.push({ timeNs, rank, seq, index: -1 });
            queue.add(list.at(-1), rank * 10_000);
            list.sort((a, b) => a.timeNs - b.timeNs || a.rank - b.rank || a.seq - b.seq);
          } else if (kind === 'remove' && list.length > 0) queue.remove(list.splice(timeNs % list.length, 1)[0]);
          else {
            expect(queue.first()).toBe(list[0]);
            if (list.length > 0) queue.takeFirst(list.shift());
          }
          const delayNsOf = (entry) => (entry.seq * 7) % 20;
          if (seq % 5 > 0) return;
          expect(queue.earliest(delayNsOf)).toBe(Math.min(...list.map((entry) => entry.timeNs + delayNsOf(entry))));
        });
      }),
      { seed: 29, numRuns: 100 },
    );
  });
});

describe('the digest', () => {
  const hashOf = (message) => foldFields(1, message);

  it('is the same for a message after a trip through JSON', () => {
    fc.assert(
      fc.property(fc.dictionary(fc.stringMatching(/^[a-z]{1,6}$/), fc.jsonValue()), (message) => {
        expect(hashOf(JSON.parse(JSON.stringify(message)))).toBe(hashOf(message));
      }),
      { seed: 39, numRuns: 300 },
    );
  });

  it("changes with a message's time, sender or payload", () => {
    const digests = [
      ['a', 'word', 0],
      ['a', 'word', 1],
      ['a', 'word', 2 ** 32],
      ['c', 'word', 0],
      ['a', 'ward', 0],
      ['a', 'x'.repeat(100), 0],
      ['a', `${'x'.repeat(99)}y`, 0],
    ].map((message) => {
      const { network, say } = star('compiled');
      say(...message);
      network.run(Infinity);
      expect(digestOf(network.receipts().toReversed())).toBe(digestOf(network.receipts()));
      return digestOf(network.receipts());
    });
    expect(new Set(digests).size).toBe(digests.length);
  });
});
