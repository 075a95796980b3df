import { spawn } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseScenario, simulate } from '../../../index.js';
import { WorkerPool } from '../../../services/cluster/coordinator/worker-pool.js';
import { Heartbeat } from '../../../services/cluster/session/heartbeat.js';
import { putFiles } from '../../../services/cluster/file-store.js';
import { Cancellation } from '../../../shared/bus/cancellation.js';
import { scratch } from '../../support/cli.js';
import { subscribeRaw, inspect } from '../../support/nats-processes.js';
import { eventually, natsServerProgram, startNats, startWorker } from '../../support/nats.js';
import { oneDrive } from '../../support/simulation.js';

const LOAD = { pattern: 'random', requests: 2 };
const JOB = {
  type: 'run',
  name: 'job',
  document: oneDrive(LOAD),
  engine: 'compiled',
  files: [],
  isLarge: false,
  placement: 'islands',
  workers: 1,
  worker: 0,
  observerOptions: { intervalNs: null },
  trace: false,
  requests: false,
};

/** Invites one worker and gives it a job. Resolves to `done`, or to what the worker said instead. */
async function offer(bus, changes, prepare = async () => undefined) {
  const pool = new WorkerPool(bus, new Cancellation());
  let isDone = false;
  pool.onReport = (_, { type }) => (isDone ||= type === 'done');
  try {
    await pool.waitForWorkers(1);
    await prepare(pool);
    for (const { stream } of pool.members.values()) stream.send({ ...JOB, ...changes });
    await pool.changed.until(() => isDone);
    return 'done';
  } catch (error) {
    return `${error.name}: ${error.message}`;
  } finally {
    pool.close();
  }
}

describe('a worker', () => {
  it('checks each job again, opens no path that one names, and stays in service', async () => {
    const { url, access } = await startNats();
    const [cwd, temporary] = [scratch({ 'own.img': 'the worker can read this' }), scratch()];
    const [{ bus }] = await Promise.all([inspect(access), startWorker(url, { cwd, env: { TMPDIR: temporary } })]);
    for (const junk of ['{', 'null', '{"runId":"a b","version":"0.1.0"}']) bus.publish('spindle._workers', junk);

    for (const image of ['own.img', join(cwd, 'own.img')]) {
      const document = oneDrive(LOAD, { drive: { image } });
      expect(await offer(bus, { document })).toMatch(/^InputError: job: drives.disk.image: cannot read/);
    }
    const saveImage = join(cwd, 'saved.img');
    expect(await offer(bus, { document: oneDrive(LOAD, { drive: { cylinders: 1, saveImage } }) })).toBe('done');
    expect(existsSync(saveImage)).toBe(false);

    expect(await offer(bus, { document: oneDrive({ ...LOAD, sectors: 0 }) })).toMatch(/^InputError: .*sectors/);
    expect(await offer(bus, { workers: 1e9 })).toMatch(/^MachineryError: In worker .*: the job is malformed/);
    expect(await offer(bus, { files: [{ written: 'a', bytes: 1, hash: '../a' }] })).toMatch(/malformed/);

    const hash = 'f'.repeat(64);
    const store = ({ runId, cancellation }) =>
      putFiles(bus, runId, new Map([[hash, join(cwd, 'own.img')]]), cancellation.signal);
    expect(await offer(bus, { files: [{ written: 'a', bytes: 24, hash }] }, store)).toMatch(/a is not the file that/);

    expect(await offer(bus, { isLarge: true })).toBe('done');
    await expect.poll(() => readdirSync(temporary), { timeout: 15_000 }).toEqual([]);
  });

  it('tells a coordinator of another version its own, and stays idle', async () => {
    const { url, port, access } = await startNats();
    const [{ bus }, heard] = await Promise.all([
      inspect(access),
      subscribeRaw(port, `spindle.${'1'.repeat(16)}.>`),
      startWorker(url),
    ]);
    bus.publish('spindle._workers', JSON.stringify({ runId: '1'.repeat(16), version: '99.0.0' }));
    await eventually(() => heard.length > 0);
    expect(JSON.parse(heard[0].text).version).not.toBe('99.0.0');
    expect(await offer(bus, {})).toBe('done');
    expect(heard.map(({ subject }) => subject.split('.')[2])).toEqual(['_join']);
  });

  it('joins again when its server comes back', async () => {
    const { url, port, child } = await startNats();
    const { output } = await startWorker(url);
    child.kill('SIGKILL');
    await eventually(() => child.signalCode && output.stderr.includes('trying again'));
    const again = spawn(await natsServerProgram(), ['-a', '127.0.0.1', '-p', String(port)], { stdio: 'ignore' });
    onTestFinished(() => void again.kill('SIGKILL'));
    await eventually(() => output.stdout.match(/ready/g).length === 2);
    expect((await simulate(parseScenario(JOB.document), { nats: url, remote: 1 })).total.requests).toBe(2);
  });

  it('keeps its heartbeat through work that cannot yield', async () => {
    const { port, access } = await startNats();
    const beats = await subscribeRaw(port, 'beat');
    const heartbeat = new Heartbeat(access);
    onTestFinished(() => heartbeat.stop());
    heartbeat.repeat('beat', '{}');
    await eventually(() => beats.length > 0);
    const before = beats.length;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    heartbeat.repeat('beat', null);
    await expect.poll(() => beats.length - before, { timeout: 15_000 }).toBeGreaterThanOrEqual(2);
  });
});
