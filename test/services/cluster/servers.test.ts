import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulate, sweep } from '../../../index.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { commandPath } from '../../../shared/package.js';
import { scratch, spindle, start } from '../../support/cli.js';
import { listening, restartableNats, startCluster } from '../../support/nats-cluster.js';
import { inspect } from '../../support/nats-processes.js';
import { eventually, startNats, startWorker } from '../../support/nats.js';
import { example, oneDrive } from '../../support/simulation.js';

const SEEDS = 30;
const FILES = {
  's.json': oneDrive({ pattern: 'random', requests: 3000 }, { drive: { image: 'in.img' } }),
  'in.img': 'x',
};
const digestsOf = (runs) => runs.map(({ result }) => result.digest);

/** Starts a sweep, and waits until it has recorded a run. */
async function sweeping(...flags) {
  const cwd = scratch(FILES);
  const command = start(['sweep', 's.json', '--seeds', `${SEEDS}`, '--json', '--out', 'runs', ...flags], { cwd });
  const record = join(cwd, 'runs');
  await eventually(
    () => (existsSync(record) && readFileSync(record).includes('\n')) || command.child.exitCode !== null,
  );
  return command;
}

let local;
async function expectEveryRun({ done }) {
  const { status, stdout, stderr } = await done;
  expect(status, stderr).toBe(0);
  local ??= digestsOf((await sweep(join(scratch(FILES), 's.json'), { seeds: SEEDS })).runs);
  expect(digestsOf(JSON.parse(stdout))).toEqual(local);
  return stderr;
}

describe('on a cluster of three nodes', () => {
  it('workers whose nodes are far apart lose no message at the start of a run', async () => {
    const [first, ...others] = await startCluster(100);
    await Promise.all(others.map(({ url }) => startWorker(url)));
    const scenario = example('dual-port.yaml', { set: ['duration=1us'] });
    const { digest } = await simulate(scenario);
    for (let run = 0; run < 2; run++)
      expect((await simulate(scenario, { nats: first.url, remote: 2, placement: 'spread' })).digest).toBe(digest);
  });

  it.each(['coordinator', 'queue'])("a sweep loses no run when the %s's node is killed", async (whose) => {
    const nodes = await startCluster(10);
    await Promise.all(nodes.slice(1).map(({ url }) => startWorker(url)));
    const { manager, streams } = await inspect(nodes[0].access);
    const command = await sweeping('--nats', nodes[0].url, '--remote', '2');
    const queue = (await streams()).find((name) => !name.startsWith('OBJ_'));
    const { leader } = (await manager.streams.info(queue)).cluster;
    await (whose === 'queue' ? nodes.find(({ name }) => name === leader) : nodes[0]).kill();
    expect(await expectEveryRun(command)).toContain('starting again on the rest of the cluster');
  });
});

it('an account that requires max_bytes can sweep, with files for a remote worker', async () => {
  const account = 'accounts { A: { jetstream: { max_bytes_required: true }, users: [{ user: u, password: p }] } }';
  const url = `nats://u:p@127.0.0.1:${(await startNats(account)).port}`;
  await startWorker(url);
  await expectEveryRun(await sweeping('--nats', url, '--remote', '1'));
});

describe("a sweep's streams", () => {
  it('are removed by its coordinator when the server is restarted', async () => {
    const server = await restartableNats();
    const { done } = await sweeping('--nats', server.url, '--workers', '1');
    await server.kill();
    await server.start();
    expect(await done).toMatchObject({ status: 3, stderr: expect.stringContaining('Lost the NATS server') });
    expect(await (await inspect(server.access)).streams()).toEqual([]);
  });

  it("are removed by the next worker, but not a live sweep's or anyone else's", async () => {
    const server = await startNats();
    const { bus, manager, streams } = await inspect(server.access);
    const [gone, live] = ['0', '1'].map((digit) => digit.repeat(16));
    bus.subscribe(`spindle.${live}._join`, () => undefined);
    for (const name of [`spindle-${gone}`, `OBJ_spindle-${gone}-files`, `spindle-${live}`, 'spindle-other'])
      await manager.streams.add({ name });
    await startWorker(server.url);
    await eventually(async () => (await streams()).length <= 2);
    expect(await streams()).toEqual([`spindle-${live}`, 'spindle-other']);
  });
});

it('a worker says so when a restarted server refuses its token', async () => {
  const server = await restartableNats('authorization { token: old }');
  const { output } = await startWorker(server.url, { env: { SPINDLE_NATS_TOKEN: 'old' } });
  await server.kill();
  await server.start('authorization { token: new }');
  await eventually(() => output.stderr.includes('refused the credentials'));
  expect(output.stderr.match(/refused the credentials/g)).toHaveLength(1);
});

it('a port that hangs up without a word is named as such', async () => {
  const port = await listening(createServer((socket) => socket.resume().end()));
  await expect(NatsBus.connect({ host: '127.0.0.1', port }, 'test')).rejects.toThrow('without a word');
});

it('a port that never answers is given up, and its connection closed', async () => {
  let isClosed = false;
  const port = await listening(createServer((socket) => socket.resume().on('close', () => (isClosed = true))));
  await expect(NatsBus.connect({ host: '127.0.0.1', port }, 'test', 200)).rejects.toThrow('no answer within 0.2 s');
  await eventually(() => isClosed);
});

it('a full temporary folder is named, and not taken for a missing server', async () => {
  const [cwd, TMPDIR] = [scratch(FILES), scratch()];
  const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, commandPath()];
  const options = { cwd, encoding: 'utf8', env: { ...process.env, TMPDIR } };
  const { status, stderr } = spawnSync('sh', [...limited, 'run', 's.json', '--workers', '1'], options);
  expect({ status, stderr }).toEqual({ status: 3, stderr: expect.stringContaining(`the temporary folder ${TMPDIR}`) });
  expect(stderr).not.toContain('Install');
  expect(readdirSync(TMPDIR)).toEqual([]);
  expect((await spindle(['run', 's.json', '--workers', '1'], { cwd, env: { TMPDIR } })).status).toBe(0);
});
