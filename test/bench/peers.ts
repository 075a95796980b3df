import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { packagePath } from '../../shared/package.js';
import { folder, timed } from './measure.js';

// As a plain script would load it.
const { assign, createActor, createMachine } = createRequire(packagePath('package.json'))('xstate');

const YARDSTICK_EVENTS = 150_000;
const YARDSTICK_TIMINGS = 3;
const DISKSIM_REQUESTS = '300000';

function countingTo(target) {
  return { on: { go: { target, actions: assign({ n: ({ context }) => context.n + 1 }) } } };
}

/** Events a second of wall time through a bare three-state machine under `createActor`: the best of three timings. */
export function yardstickRate() {
  const states = { a: countingTo('b'), b: countingTo('c'), c: countingTo('a') };
  const actor = createActor(createMachine({ context: { n: 0 }, initial: 'a', states })).start();
  let leastMs = Infinity;
  for (let timing = 0; timing < YARDSTICK_TIMINGS; timing++) {
    const startMs = performance.now();
    for (let sent = 0; sent < YARDSTICK_EVENTS; sent++) actor.send({ type: 'go' });
    leastMs = Math.min(leastMs, performance.now() - startMs);
  }
  return YARDSTICK_EVENTS / (leastMs / 1e3);
}

/** Requests a second in DiskSim's `synthopen` case, which lies in `valid/` beside the binary's `src/`. */
export function disksimRate(binary) {
  const output = join(folder, 'disksim.out');
  const overrides = [
    ...['Synthio', 'Number of I/O requests to generate', DISKSIM_REQUESTS],
    ...['Synthio', 'Maximum time of trace generated', '1000000.0'],
  ];
  const { wallSeconds } = timed(resolve(binary), ['synthopen.parv', output, 'ascii', '0', '1', ...overrides], {
    cwd: join(dirname(resolve(binary)), '..', 'valid'),
  });
  return Number(/IOdriver Total Requests handled:\s*(\d+)/.exec(readFileSync(output, 'utf8'))[1]) / wallSeconds;
}
