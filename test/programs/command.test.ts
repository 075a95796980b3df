import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadScenario, simulate, sweep } from '../../index.js';
import { WorkerPool } from '../../services/cluster/coordinator/worker-pool.js';
import { Cancellation } from '../../shared/bus/cancellation.js';
import { scratch, spindle } from '../support/cli.js';
import { inspect } from '../support/nats-processes.js';
import { expectSameInEveryPlacement, SPREAD, startNats, startWorker } from '../support/nats.js';
import { deterministic } from '../support/simulation.js';
import { main, PAIR, saved } from './support.js';

const COUNTER = `${main(`
  const [drive] = Object.keys(io.drives);
  await io.reserve(drive);
  const bytes = await io.read(drive, 3);
  bytes[0]++;
  await io.write(drive, 3, bytes);
  await io.release(drive);
  io.note('count', bytes[0]);`)}
  export function checker() {
    let notes = 0;
    return () => (++notes === 2 ? 'two \\u001b[2J notes' : undefined);
  }`;

describe('the command', () => {
  it('prints logs with the time and host once, from workers too, and tells a violation with its notes', async () => {
    const program = COUNTER.replace('const bytes', 'if (!io.index) console.log("%d at", 1, { a: 2 }); const bytes');
    const cwd = dirname(saved(program, PAIR));
    for (const flags of [
      ['--report', 'r.html'],
      ['--workers', '1'],
    ]) {
      const { status, stdout, stderr } = await spindle(['run', 's.json', ...flags], { cwd });
      expect([status, stderr]).toEqual([1, expect.stringMatching(/^\[[\d.]+ µs left\] 1 at \{ a: 2 \}\n$/)]);
      expect(stdout).toContain('load noted: count 2');
      expect(stdout).toMatch(
        /invariant: two \\u\{1b\}\[2J notes\n +[\d.]+ ms +left +count 1\n +[\d.]+ ms +right +count 2\n/,
      );
    }
  });

  it("gives a program American English and UTC, whatever the machine's are", async () => {
    const texts = ['2020-03-04', '2020-03-04T05:06', '2020-03-04T05:06Z', '2020-03-04T05:06:07.8-02:00', 'Mar 4 2020'];
    const values = `[
      (1234.5).toLocaleString(), [1234n].toLocaleString(), (1.5).toLocaleString('de'), (1.5).toLocaleString('xx'),
      new Intl.NumberFormat().format(1e6), Intl.Collator().compare('ä', 'z'), 'ä'.localeCompare('z'),
      new Date(0).getHours(), new Date(0).setHours(3), new Date(0).getTimezoneOffset(), +new Date(2020, 2, 4),
      String(new Date(0)), new Date(0).toDateString(), String(new Date(NaN)), new Date(0).toLocaleString(),
      ...${JSON.stringify(texts)}.flatMap((text) => [Date.parse(text), +new Date(text)]),
    ].join('|')`;
    const byNode = (env) => execFileSync(process.execPath, ['-p', values], { env, encoding: 'utf8' });
    const elsewhere = { LC_ALL: 'sv_SE.UTF-8', TZ: 'Asia/Tokyo' };
    const expected = byNode({ LC_ALL: 'en_US.UTF-8', TZ: 'UTC' });
    expect(byNode(elsewhere)).not.toBe(expected);
    const { stderr } = await spindle(['run', saved(main(`console.log(${values});`))], { env: elsewhere });
    expect(stderr.replace(/^\[.*?\] /, '')).toBe(expected);
  });

  it('checks a program without running it, and keeps outputs off its imports', async () => {
    const files = { 'lib.ts': 'console.log("ran"); throw 1;' };
    const path = saved(`import './lib.js';\n${COUNTER}`, { files });
    expect(await spindle(['check', path])).toMatchObject({ status: 0, stderr: '' });
    const trace = join(dirname(path), 'lib.ts');
    await expect(simulate(loadScenario(path), { trace })).rejects.toMatchObject({ name: 'InputError' });
    expect(readFileSync(trace, 'utf8')).toBe(files['lib.ts']);
  });

  it('init writes a scenario with its program, and never over one that was edited', async () => {
    const cwd = scratch();
    for (const name of ['lease', 'mirror']) expect((await spindle(['init', name], { cwd })).status).toBe(0);
    expect((await simulate(loadScenario(join(cwd, 'mirror.yaml')))).total.writes).toBeGreaterThan(0);
    appendFileSync(join(cwd, 'records.ts'), '// mine');
    expect(await spindle(['init', 'disk-paxos'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('records.ts already exists'),
    });
    expect(readdirSync(cwd)).toEqual(['lease.ts', 'lease.yaml', 'mirror.ts', 'mirror.yaml', 'records.ts']);
  });
});

it('a sweep varies params, and an edited import makes its recorded runs stale', async () => {
  const program = `import { type } from './lib.js';\n${main('for (let n = 0; n < io.params.notes; n++) io.note(type);')}`;
  const path = saved(program, { files: { 'lib.ts': 'export const type = "old";' }, load: { params: { notes: 1 } } });
  const sweepAgain = async () => {
    let ran = 0;
    const options = {
      vary: ['workloads.load.params.notes=2,3'],
      out: `${path}l`,
      onProgress: (done) => (ran += Math.sign(done)),
    };
    const { runs } = await sweep(path, options);
    return [ran, ...runs.map(({ result }) => result.workloads.load.notes)];
  };
  expect(await sweepAgain()).toEqual([2, { old: 2 }, { old: 3 }]);
  expect(await sweepAgain()).toEqual([0, { old: 2 }, { old: 3 }]);
  writeFileSync(join(dirname(path), 'lib.ts'), 'export const type = "newer";');
  expect(await sweepAgain()).toEqual([2, { newer: 2 }, { newer: 3 }]);
});

describe('on workers', () => {
  it('a program and its checker give what one process does, over separate islands too', async () => {
    const faults = [{ type: 'host-crash', host: 'left', at: '1ms', for: '1ms' }];
    const shared = await expectSameInEveryPlacement(loadScenario(saved(COUNTER, { ...PAIR, faults })), {
      engines: ['xstate'],
    });
    const drives = { one: { type: 'dd-49', a: 'dcu0' }, two: { type: 'dd-49', a: 'dcu1' } };
    const apart = await expectSameInEveryPlacement(loadScenario(saved(COUNTER, { ...PAIR, drives })), {
      engines: ['compiled'],
      placements: [{ workers: 2 }, SPREAD],
    });
    expect([shared, apart].map(({ violations }) => violations.map(({ notes }) => notes[1].value))).toEqual([[2], [1]]);
  });

  it('a remote worker runs a program only if allowed, and never from its own disk', async () => {
    const [refusing, allowing] = await Promise.all([startNats(), startNats()]);
    await Promise.all([startWorker(refusing.url), startWorker(allowing.url, { args: ['--allow-programs'] })]);
    const path = saved(COUNTER, PAIR);
    const scenario = loadScenario(path);
    for (const act of [simulate, sweep])
      await expect(act(scenario, { nats: refusing.url, remote: 1 })).rejects.toThrow(
        /start the worker with --allow-programs/,
      );
    const [here, remote] = [deterministic(await simulate(scenario)), { nats: allowing.url, remote: 1 }];
    expect(deterministic(await simulate(scenario, remote))).toEqual(here);
    expect(deterministic((await sweep(scenario, remote)).runs[0].result)).toEqual(here);

    const document = structuredClone(scenario.source.document);
    document.workloads.load.program = join(dirname(path), 'p.ts');
    const pool = new WorkerPool((await inspect(allowing.access)).bus, new Cancellation());
    await pool.waitForWorkers(1);
    const job = {
      type: 'run',
      name: 'job',
      document,
      engine: 'compiled',
      files: [],
      isLarge: false,
      placement: 'islands',
    };
    for (const { stream } of pool.members.values())
      stream.send({ ...job, workers: 1, worker: 0, observerOptions: {}, trace: false, requests: false });
    await expect(pool.cancellation.forever().finally(() => pool.close())).rejects.toThrow(/was not sent with the job/);
  });
});
