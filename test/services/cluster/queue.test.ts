import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { ACK_WAIT_MS } from '../../../services/cluster/queue/job-queue.js';
import { withJobPool } from '../../../services/cluster/queue/job-pool.js';
import { SWEEP_JOB } from '../../../services/study/sweep/job.js';
import { sweep } from '../../../services/study/sweep/sweep.js';
import { randomId } from '../../../services/cluster/protocol.js';
import { sayHello } from '../../../services/cluster/session/session.js';
import { runSubjects } from '../../../shared/bus/subjects.js';
import { scratch, spindle } from '../../support/cli.js';
import {
  delivered,
  subscribeRaw,
  inspect,
  startWatched,
  selfSignallingWorkers,
  timed,
} from '../../support/nats-processes.js';
import { withImages } from '../../support/nats-scenarios.js';
import { eventually, startNats, startWorker } from '../../support/nats.js';
import { deterministic, oneDrive } from '../../support/simulation.js';

const FILES = { 's.json': oneDrive({ pattern: 'random', writes: 0.3, requests: 600 }) };
const VARY = 'workloads.load.sectors=1,2,3';
const SWEEP = ['sweep', 's.json', '--vary', VARY, '--seeds', '8', '--json', '--out', 'runs.jsonl'];
/** Its one point would take days. */
const ENDLESS = { 's.json': oneDrive({ pattern: 'sequential', sectors: 42 }, { duration: '90d' }) };

let local;

function comparable(runs) {
  return runs.map((run) => ({ ...run, result: deterministic(run.result) }));
}

function recorded({ cwd }) {
  const path = join(cwd, 'runs.jsonl');
  return existsSync(path) ? readFileSync(path, 'utf8').split('\n').length - 1 : 0;
}

async function expectAsLocal(command) {
  const { status, stdout, stderr } = await command.done;
  local ??= comparable((await sweep(join(command.cwd, 's.json'), { vary: [VARY], seeds: 8 })).runs);
  expect([status, stderr]).toEqual([0, expect.any(String)]);
  expect(comparable(JSON.parse(stdout))).toEqual(local);
  expect(recorded(command)).toBe(24);
  return stderr;
}

describe('a job pool', () => {
  const shared = { name: 'base', document: oneDrive({ pattern: 'random', requests: 1 }), engine: 'compiled' };
  const spec = { kind: SWEEP_JOB, shared, inputs: { files: [], programs: [] }, largestBatch: 2 };
  const jobsOf = (counts) => counts.map((n, index) => ({ index, set: [`workloads.load.requests=${n}`], seed: 1 }));

  it.each([{}, { workers: 2 }])('stays open for batches that depend on the last, with %j', async (placement) => {
    const counts = await withJobPool(spec, placement, async (pool) => {
      let counts = [9, 1];
      expect([pool.size, await pool.run([])]).toEqual([placement.workers ?? 1, []]);
      for (let batch = 0; batch < 3; batch++)
        counts = (await pool.run(jobsOf(counts))).map(({ total }) => total.requests * 2);
      return counts;
    });
    expect(counts).toEqual([72, 8]);
  });

  it('names a kind of job that its workers lack', async () => {
    const unknown = { ...spec, kind: { ...SWEEP_JOB, name: 'other' } };
    await expect(withJobPool(unknown, { workers: 1 }, (pool) => pool.run(jobsOf([1])))).rejects.toThrow(
      /there is no kind of job called other$/,
    );
  });
});

describe('a sweep on a queue', () => {
  it('that loses a worker gives every point once, as a local sweep does', async () => {
    const command = startWatched([...SWEEP, '--workers', '2'], FILES);
    await eventually(() => command.children().length === 3);
    const [{ pid }] = command.children(/worker --child/);
    await eventually(() => recorded(command) > 0);
    process.kill(pid, 'SIGKILL');
    expect(await expectAsLocal(command)).toMatch(
      new RegExp(`^spindle: warning: lost worker ${pid} on .*killed by SIGKILL`),
    );
    expect(command.leftovers()).toEqual(['runs.jsonl']);
  });

  it('replaces workers that die before they have joined, but not for ever', async () => {
    const args = [...SWEEP, '--workers', '1'];
    const warning = 'spindle: warning: lost worker \\d+ before it joined: it was killed by SIGKILL; another .*\n';
    const warned = await expectAsLocal(startWatched(args, FILES, selfSignallingWorkers('SIGKILL', 2)));
    expect(warned).toMatch(new RegExp(`^(${warning}){2}$`));
    expect(await startWatched(args, FILES, selfSignallingWorkers('SIGKILL', 3)).done).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(new RegExp(`^(${warning}){2}spindle: Lost worker \\d+ before it joined`)),
    });
  });

  it('outlasts a remote worker that leaves while others are awaited', async () => {
    const { url, access } = await startNats();
    const { bus } = await inspect(access);
    const workerId = randomId();
    bus.subscribe('spindle._workers', ({ runId }) => {
      bus.publish(runSubjects(runId).fromWorker(workerId), '{"bye":null}');
      sayHello(bus, runId, workerId);
    });
    const { child, output, done } = startWatched([...SWEEP, '--nats', url, '--remote', '2'], FILES);
    await eventually(() => output.stderr);
    expect(output.stderr).toMatch(/^spindle: warning: lost worker .*: it has left/);
    child.kill('SIGINT');
    expect((await done).status).toBe(130);
  });

  it('that loses a remote worker gives every point once', async () => {
    const { url, access } = await startNats();
    const [server, { child }] = await Promise.all([inspect(access), startWorker(url), startWorker(url)]);
    const command = startWatched([...SWEEP, '--nats', url, '--remote', '2'], FILES);
    await delivered(server, 2);
    child.kill('SIGKILL');
    expect(recorded(command)).toBeLessThan(24);
    await expectAsLocal(command);
    expect(await server.streams()).toEqual([]);
  });

  it.each(['SIGINT', 'SIGKILL'])(
    'leaves no stream at a %s, and with --out a rerun queues only what is missing',
    async (signal) => {
      const { url, port, access } = await startNats();
      const { streams } = await inspect(access);
      const args = [...SWEEP, '--nats', url, '--workers', '1'];
      const command = startWatched(args, FILES);
      await eventually(() => command.children().length > 0);
      await eventually(() => recorded(command) > 0);
      command.child.kill(signal);
      await command.done;
      await expect.poll(command.leftovers, { timeout: 15_000 }).toEqual(['runs.jsonl']);
      expect(await streams()).toEqual([]);

      const [missing, queued] = [24 - recorded(command), await subscribeRaw(port, 'spindle.*._jobs')];
      expect(missing).toBeGreaterThan(0);
      await expectAsLocal({ cwd: command.cwd, done: spindle(args, { cwd: command.cwd }) });
      expect(queued).toHaveLength(missing);
    },
  );

  it('does not hand out again a point that outlasts the ack wait', async () => {
    const { url, access } = await startNats();
    const server = await inspect(access);
    const command = startWatched(
      ['sweep', 's.json', '--vary', 'duration=90d,1ms', '--nats', url, '--workers', '2'],
      ENDLESS,
    );
    await delivered(server, 2);
    await sleep(ACK_WAIT_MS + 1500);
    const { delivered: handed, num_redelivered, num_ack_pending } = await delivered(server, 2);
    expect([handed.consumer_seq, num_redelivered, num_ack_pending]).toEqual([2, 0, 1]);
    command.child.kill('SIGINT');
    expect((await command.done).status).toBe(130);
  });

  it('gives up a point that has cost three workers', async () => {
    const { url, access } = await startNats();
    const server = await inspect(access);
    const command = startWatched(['sweep', 's.json', '--nats', url, '--workers', '1'], ENDLESS);
    for (const count of [1, 2, 3]) {
      await delivered(server, count);
      process.kill(command.children()[0].pid, 'SIGKILL');
    }
    const { status, stderr } = await command.done;
    expect([status, stderr]).toEqual([3, expect.stringMatching(/\nspindle: Lost 3 workers at the point seed=1\n$/)]);
  });

  it("gives a remote worker's place to another, and ends when none comes", async () => {
    const { url, access } = await startNats();
    const server = await inspect(access);
    const command = startWatched(['sweep', 's.json', '--nats', url, '--remote', '1'], ENDLESS);
    for (const count of [1, 2]) {
      const { child } = await startWorker(url);
      await delivered(server, count);
      child.kill('SIGTERM');
    }
    const { status, stderr } = await command.done;
    expect([status, stderr]).toEqual([
      3,
      expect.stringMatching(/Lost worker .*, the last one, and no other has joined\n$/),
    ]);
  });

  it('ends with status 3 when its server is killed', async () => {
    const { url, access, child } = await startNats();
    const command = startWatched(['sweep', 's.json', '--nats', url, '--workers', '1'], ENDLESS);
    await delivered(await inspect(access), 1);
    child.kill('SIGKILL');
    expect(await timed(command)).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/^spindle: Lost the NATS server/),
    });
  });

  it("sends each point's files to remote workers, and names a point that a worker refuses", async () => {
    const { url } = await startNats();
    await startWorker(url, { cwd: scratch() });
    const files = { ...withImages(), 'other.img': 'other' };
    const path = join(scratch(files), 'scenario.json');
    const options = { set: ['drives.disk.saveImage=null'], vary: ['drives.disk.image=in.img,other.img'] };
    const [here, there] = [await sweep(path, options), await sweep(path, { ...options, nats: url, remote: 1 })];
    expect(comparable(there.runs)).toEqual(comparable(here.runs));
    expect(here.runs[0].result.digest).not.toBe(here.runs[1].result.digest);

    const base = { name: 'base', document: FILES['s.json'], engine: 'compiled' };
    const jobs = [{ index: 0, set: ['workloads.load.depth=0'], seed: 4 }];
    const spec = { kind: SWEEP_JOB, shared: base, inputs: { files: [], programs: [] }, largestBatch: 1 };
    await expect(withJobPool(spec, { nats: url, remote: 1 }, (pool) => pool.run(jobs))).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('(at the point workloads.load.depth=0 seed=4)'),
    });
  });

  it('says that it needs JetStream', async () => {
    const { url } = await startNats('', { jetStream: false });
    const { status, stderr } = await spindle(['sweep', 's.json', '--nats', url], { cwd: scratch(FILES) });
    expect([status, stderr]).toEqual([3, expect.stringContaining('The job queue needs JetStream')]);
  });
});
