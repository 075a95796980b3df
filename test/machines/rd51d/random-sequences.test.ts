import { describe, expect, it } from 'vitest';
import { nextBelow, seededRandom } from '../../../shared/sim/random.js';
import { ENGINES } from '../../support/simulation.js';
import * as rd from './support.js';
import { decmate, powerOn, range } from './support.js';

const GEOMETRY = { cylinders: 6, heads: 2 };

function randomScript(seed) {
  const random = seededRandom(seed, 'rd51d');
  const below = (limit) => nextBelow(random, limit);
  const pick = (...choices) => choices[below(choices.length)];
  const command = (code, words = []) =>
    `poke 0 ${words.join(' ')} 0\niot RDSC ${code}\ntransfer hd ${words.length ? 'out 0 30' : 'in 100 80'}\nwait hd 2s`;
  const fault = () => {
    const sector = pick(1, 13, 14, below(192));
    const keys = pick(
      { type: 'flaw', sector, xor: [below(256)], reads: 1 + below(3) },
      { type: 'bad-id', sector },
      { type: 'cable-cut', port: 'a' },
      ...['seek-error', 'not-ready', 'write-protect', 'power-loss'].map((type) => ({ type })),
    );
    return `fault ${JSON.stringify({ ...keys, drive: pick('d0', 'd1'), at: `${below(30_000)}us`, for: `${1 + below(90_000)}us` })}`;
  };
  const steps = [
    () => `iot ${0o6700 + below(8)} ${pick(below(0o34), below(4096))}`,
    () => `step ${pick(below(30), below(30_000))}us`,
    () => command(pick(rd.READ, rd.WRITE, rd.FORMAT, rd.RESTORE, rd.SPECIAL)),
    () => command(pick(rd.READ, rd.WRITE, rd.GET_STATUS, rd.GET_VOLUME, rd.DIRECTORIES, below(0o34))),
    () => command(rd.MOUNT, [below(256), ...rd.ascii(pick('SYSTEM', 'FIRMWARE', 'USER'))]),
    () => command(rd.SET_BLOCK, [pick(8, 9, below(18)), below(200), 0]),
    () => command(rd.SET_PHYSICAL, [below(2), below(8), below(3), below(16)]),
    () => command(rd.SET_SEQUENCE, rd.IN_ORDER.with(below(16), pick(255, 255, below(4096)))),
    () => command(rd.UPDATE, [below(9), ...range(24, () => below(4096))]),
    fault,
    () =>
      `fault { type: ${pick('host-crash', 'host-pause', 'power-loss')}, host: pc, at: ${below(30_000)}us, for: ${1 + below(9000)}us }\nstep 40ms`,
  ];
  return range(120, () => pick(...steps)()).flatMap((lines) => lines.split('\n'));
}

describe('random register sequences', () => {
  it.each(range(10))('end alike on both engines, with a controller that still answers (seed %i)', (seed) => {
    const workloads =
      seed % 2 ? { load: { host: 'pc', pattern: 'random', writes: 0.5, requests: 20, think: '1s' } } : {};
    const [compiled, xstate] = ENGINES.map((engine) => {
      const pc = powerOn(decmate([GEOMETRY, GEOMETRY], { workloads }), { engine });
      const replies = randomScript(seed).map((line) => pc.send(line));
      pc.send('step 1h');
      const { digest, total } = pc.simulation.result();
      expect([total.requests + total.failed, total.unfinished]).toEqual([seed % 2 ? 40 : 0, 0]);
      pc.send(`iot RDTD\niot RDSC ${rd.NORMAL}\ntransfer hd in 0 4096`);
      expect(pc.run(0o32)).toBe(0o11);
      return { replies, digest };
    });
    expect(compiled).toEqual(xstate);
  });
});
