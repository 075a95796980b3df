import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { assign, createActor, createMachine } from 'xstate';
import { folder, timed } from './measure.js';

const YARDSTICK_EVENTS = 400_000;
const DISKSIM_REQUESTS = '300000';

const count = assign({ count: ({ context }) => context.count + 1 });
const turningTo = (target) => ({ on: { next: { target, actions: count } } });
const actor = createActor(
  createMachine({
    context: { count: 0 },
    initial: 'a',
    states: { a: turningTo('b'), b: turningTo('c'), c: turningTo('a') },
  }),
).start();

/** Events a CPU second through a bare three-state machine that runs one `assign` on each, under `createActor`. */
export function yardstickRate() {
  const before = process.cpuUsage();
  for (let i = 0; i < YARDSTICK_EVENTS; i++) actor.send({ type: 'next' });
  const { user, system } = process.cpuUsage(before);
  return YARDSTICK_EVENTS / ((user + system) / 1e6);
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
