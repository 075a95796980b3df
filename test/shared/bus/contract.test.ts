import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FlowControlledStream } from '../../../shared/bus/flow-controlled-stream.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { MachineryError } from '../../../shared/errors.js';
import { shuffledExchange } from '../../support/nats-memory.js';
import { eventually, startNats } from '../../support/nats.js';

const MAX_PAYLOAD = 4096;

const TRANSPORTS = {
  async memory() {
    const exchange = shuffledExchange(1, { maxPayloadBytes: MAX_PAYLOAD });
    return { connect: async () => exchange.connect(), stop: () => exchange.stop() };
  },
  async nats() {
    const { access, child } = await startNats(`max_payload: ${MAX_PAYLOAD}`, { jetStream: false });
    return { connect: () => NatsBus.connect(access, 'test'), stop: () => child.kill('SIGKILL') };
  },
};

async function listen(bus, subject, queue = undefined) {
  const heard = [];
  const unsubscribe = bus.subscribe(subject, (payload, on) => heard.push(`${on} ${payload}`), queue);
  await bus.flush();
  return { heard, unsubscribe };
}

/** Once `to` has this, it has all that `from` published before. */
async function fence(from, to) {
  const { heard } = await listen(to, 'fence');
  from.publish('fence', '0');
  await eventually(() => heard.length > 0);
}

describe.each(Object.keys(TRANSPORTS))('the %s transport', (name) => {
  async function buses() {
    const { connect, stop } = await TRANSPORTS[name]();
    const [a, b, c] = await Promise.all([connect(), connect(), connect()]);
    onTestFinished(() => Promise.all([a, b, c].map((bus) => bus.close())));
    return { a, b, c, stop };
  }

  it("keeps each publisher's order across subjects", async () => {
    const { a, b, c } = await buses();
    const heard = { a: [], b: [] };
    for (const subject of ['x', 'y', 'z']) c.subscribe(subject, ([from, n]) => heard[from].push(n));
    await c.flush();
    const numbers = Array.from({ length: 500 }, (_, n) => n);
    for (const n of numbers) {
      a.publish('xyz'[n % 3], JSON.stringify(['a', n]));
      b.publish('zy'[n % 2], JSON.stringify(['b', n]));
    }
    await eventually(() => heard.a.length + heard.b.length === 1000);
    expect(heard).toEqual({ a: numbers, b: numbers });
  });

  it('matches wildcards by whole tokens, and echoes nothing', async () => {
    const { a, b } = await buses();
    const [star, rest, own] = [await listen(b, 'p.*'), await listen(b, 'p.>'), await listen(a, 'p.>')];
    for (const subject of ['p', 'p.q', 'p.q.r', 'pq.r']) a.publish(subject, '1');
    await fence(a, b);
    await fence(b, a);
    expect([star.heard, rest.heard, own.heard]).toEqual([['p.q 1'], ['p.q 1', 'p.q.r 1'], []]);
  });

  it('delivers only JSON, and only while subscribed', async () => {
    const { a, b } = await buses();
    a.publish('s', '1');
    await a.flush();
    const { heard, unsubscribe } = await listen(b, 's');
    for (const text of ['{', '"é😀"']) a.publish('s', text);
    await fence(a, b);
    unsubscribe();
    a.publish('s', '3');
    await fence(a, b);
    expect(heard).toEqual(['s é😀']);
  });

  it('gives each message to one member of a queue', async () => {
    const { a, b, c } = await buses();
    const members = [await listen(b, 's', 'q'), await listen(c, 's', 'q')];
    for (let n = 0; n < 100; n++) a.publish('s', String(n));
    await Promise.all([fence(a, b), fence(a, c)]);
    await eventually(() => members.flatMap(({ heard }) => heard).length >= 100);
    const all = members.flatMap(({ heard }) => heard);
    expect([all.length, new Set(all).size]).toEqual([100, 100]);
    expect(members.map(({ heard }) => heard.length)).not.toContain(0);
  });

  it('refuses a payload over the limit, counted in bytes', async () => {
    const { a } = await buses();
    expect(a.maxPayloadBytes).toBe(MAX_PAYLOAD);
    a.publish('s', '1'.repeat(MAX_PAYLOAD));
    expect(() => a.publish('s', 'é'.repeat(MAX_PAYLOAD / 2 + 1))).toThrow(/max_payload of 4096 bytes/);
  });

  it("reports a listener's exception and a lost server, but not its own closing", async () => {
    const { a, b, c, stop } = await buses();
    const fault = new Error('in a listener');
    b.subscribe('s', () => {
      throw fault;
    });
    await b.flush();
    a.publish('s', '1');
    expect(await eventually(() => b.lost.reason)).toBe(fault);
    await c.close();
    stop();
    expect(await eventually(() => a.lost.reason)).toBeInstanceOf(MachineryError);
    a.publish('s', '1');
    await a.flush();
    expect(c.lost.aborted).toBe(false);
  });

  describe('under a flow-controlled stream', () => {
    function end(bus, sendOn, receiveOn, timeoutMs = Infinity) {
      const seen = { messages: [], reasons: [], losses: [] };
      const stream = new FlowControlledStream(bus, {
        sendOn,
        receiveOn,
        timeoutMs,
        onMessage: (message) => seen.messages.push(message),
        onClose: (reason) => seen.reasons.push(reason),
        onLoss: (why) => seen.losses.push(why),
      });
      onTestFinished(() => stream.close());
      return { stream, ...seen };
    }

    async function pair() {
      const { a, b } = await buses();
      const [one, other] = [end(a, 'up', 'down'), end(b, 'down', 'up')];
      await Promise.all([a.flush(), b.flush()]);
      return { one, other };
    }

    it('carries messages far larger than a payload, in order', async () => {
      const { one, other } = await pair();
      const messages = [1, { text: '"\\€😀\n'.repeat(40_000) }, null, 'x'.repeat(1320), ['€'.repeat(1318)]];
      for (const message of messages) one.stream.send(message);
      await eventually(() => one.stream.isSettled);
      one.stream.close({ why: 'done' });
      await eventually(() => other.reasons.length > 0);
      expect(other).toMatchObject({ messages, reasons: [{ why: 'done' }], losses: [] });
    });

    it('stops a sender while the receiver holds', async () => {
      const { one, other } = await pair();
      other.stream.hold(true);
      for (let n = 0; n < 1000; n++) one.stream.send('x'.repeat(1000));
      await eventually(() => other.messages.length > 0);
      await sleep(100);
      expect(other.messages.length).toBeLessThan(250);
      expect(one.stream.hasRoom).toBe(false);
      other.stream.hold(false);
      await eventually(() => one.stream.isSettled);
      expect(other.messages).toHaveLength(1000);
    });

    it('notices a gap, and a silence', async () => {
      const { a, b } = await buses();
      const early = end(a, 'up', 'down');
      early.stream.send('to nobody');
      await a.flush();
      const [late, lonely] = [end(b, 'down', 'up'), end(b, 'out', 'in', 500)];
      await eventually(() => late.losses.length > 0 && lonely.losses.length > 0);
      expect([late.losses, lonely.losses]).toEqual([
        ['some of what it sent did not arrive'],
        ['no heartbeat for 0.5 s'],
      ]);
    });
  });
});
