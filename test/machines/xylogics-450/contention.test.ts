import { describe, expect, it } from 'vitest';
import { nextBelow, seededRandom } from '../../../shared/sim/random.js';
import { deterministic, run } from '../../support/simulation.js';
import { range } from './rig.js';

/** Two controllers, on one bus or two, share two drives through faults that are all over within half a second. */
function faultyScenario(seed) {
  const random = seededRandom(seed, 'storm');
  const below = (limit) => nextBelow(random, limit);
  const pick = (...choices) => choices[below(choices.length)];
  const hosts = pick(['bus0'], ['bus0', 'bus1']);
  const board = (host) => ({
    ...{ type: 'xylogics-450', host, throttle: pick(2, 32, 128) },
    ...{ eccMode: pick(0, 2, 3), overlapSeeks: pick(true, true, false) },
  });
  const busy = (host) => ({
    ...{ host, pattern: 'random', span: 90, sectors: pick(1, 9), writes: 0.5, requests: 12, depth: pick(1, 2) },
    ...{ think: pick('0s', '7ms'), yield: '2ms', reserve: pick('request', 2), giveUpAfter: '2s', retryDelay: '3ms' },
  });
  const fault = () => {
    const drive = pick('disk0', 'disk1');
    const kinds = [
      ...['seek-error', 'not-ready', 'write-protect', 'smd-fault', 'power-loss'].map((type) => ({ type, drive })),
      { type: 'cable-cut', drive, port: pick('a', 'b') },
      ...['host-crash', 'host-pause', 'power-loss'].map((type) => ({ type, host: pick(...hosts) })),
      { type: 'bad-id', drive, sector: below(90) },
      { type: 'flaw', drive, sector: below(90), xor: pick([6], [255, 255]) },
    ];
    return { ...pick(...kinds), at: `${below(300_000)}us`, for: pick('40us', '5ms', '150ms') };
  };
  // A sector that was torn is written again before it is read.
  const last = (host, writes, at) => ({ host, pattern: 'sequential', sectors: 90, requests: 1, writes, at });
  return {
    seed,
    starvationAfter: '60s',
    hosts: { bus: { type: 'multibus', count: hosts.length, interruptLatency: pick('0s', '10us', '2ms') } },
    controllers: { xy0: board(hosts[0]), xy1: board(hosts.at(-1)) },
    drives: { disk: { type: pick('cdc-9762', 'fujitsu-2351'), count: 2, cylinders: 3, heads: 1, a: 'xy0', b: 'xy1' } },
    workloads: Object.fromEntries(
      hosts.flatMap((host) => [
        [`busy-${host}`, busy(host)],
        [`rewrite-${host}`, last(host, 1, '20s')],
        [`last-${host}`, last(host, 0, '25s')],
      ]),
    ),
    faults: range(0, 5).map(fault),
  };
}

describe('shared drives under mixed faults', () => {
  it.each(range(0, 20))(
    'end every request, deliver no wrong data, and are usable afterwards (seed %d)',
    async (seed) => {
      const { total, workloads, violations } = await run(faultyScenario(seed));
      expect([total.unfinished, violations, workloads['last-bus0'].requests]).toEqual([0, [], 2]);
    },
  );

  it('give one result on both engines', async () => {
    expect(deterministic(await run(faultyScenario(1), { engine: 'xstate' }))).toEqual(
      deterministic(await run(faultyScenario(1))),
    );
  });
});
