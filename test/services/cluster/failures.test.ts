import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../index.js';
import { findNatsServer } from '../../../services/cluster/coordinator/private-server.js';
import { scratch, spindle } from '../../support/cli.js';
import { fetchNatsServer } from '../../support/nats-program.js';
import { subscribeRaw, processes, startWatched, selfSignallingWorkers, timed } from '../../support/nats-processes.js';
import { endless, ties } from '../../support/nats-scenarios.js';
import { eventually, startNats } from '../../support/nats.js';

const WORKER = /worker --child/;
const SERVER = /server\.conf/;

/** A run on a private server that has begun to write its trace. */
async function underway(placement) {
  const args = ['run', 's.json', '--workers', '2', '--placement', placement, '--trace', 'trace.jsonl'];
  const run = startWatched(args, { 's.json': endless(2) });
  await eventually(run.hasWritten);
  expect(run.children()).toHaveLength(3);
  return run;
}

async function expectFailure(run, message) {
  const { status, stdout, stderr, seconds } = await timed(run);
  expect(stderr).toMatch(message);
  expect([status, stdout, run.leftovers()]).toEqual([3, '', []]);
  expect(seconds).toBeLessThan(15);
}

describe.each(['islands', 'spread'])('a run in %s', (placement) => {
  it('ends with status 3 when a worker is killed, naming it and its actors', async () => {
    const run = await underway(placement);
    const [{ pid }] = run.children(WORKER);
    process.kill(pid, 'SIGKILL');
    await expectFailure(
      run,
      new RegExp(`^spindle: Lost worker ${pid} on \\S+, which ran .*: it was killed by SIGKILL\n$`),
    );
  });

  it('ends with status 3 when the server is killed, naming it', async () => {
    const run = await underway(placement);
    process.kill(run.children(SERVER)[0].pid, 'SIGKILL');
    await expectFailure(run, /^spindle: Lost the NATS server at 127\.0\.0\.1:\d+: the connection closed\n$/);
  });

  it('leaves nothing behind when the coordinator is killed', async () => {
    const run = await underway(placement);
    run.child.kill('SIGKILL');
    await expect.poll(run.leftovers, { timeout: 15_000 }).toEqual([]);
  });
});

describe('a run', () => {
  it('leaves nothing behind at Ctrl-C, which a terminal sends to every process', async () => {
    const run = await underway('spread');
    for (const { pid } of [run.child, ...run.children()]) process.kill(pid, 'SIGINT');
    expect(await run.done).toMatchObject({ status: 130, stdout: '', stderr: '' });
    expect(run.leftovers()).toEqual([]);
  });

  it.each(['SIGINT', 'SIGKILL'])('leaves nothing behind at a %s while its workers are starting', async (signal) => {
    const run = startWatched(['run', 's.json', '--workers', '2'], { 's.json': endless(2) });
    await eventually(() => run.children().length === 3);
    run.child.kill(signal);
    await expect.poll(run.leftovers, { timeout: 15_000 }).toEqual([]);
  });

  it.each([
    ['SIGKILL', 'was killed by SIGKILL'],
    ['SIGSTOP', 'did not answer'],
  ])('ends with status 3 when a worker gets %s before it has joined', async (signal, exitReason) => {
    const run = startWatched(
      ['run', 's.json', '--workers', '1'],
      { 's.json': endless() },
      selfSignallingWorkers(signal),
    );
    await eventually(() => run.children().length === 2 || run.child.exitCode !== null);
    await expectFailure(run, new RegExp(`^spindle: Lost worker \\d+ before it joined: it ${exitReason}\n$`));
  });

  it('gives up a server that has frozen', async () => {
    const { url, port, child } = await startNats();
    const markers = await subscribeRaw(port, 'spindle.*._round.*');
    const run = startWatched(['run', 's.json', '--nats', url, '--workers', '2', '--placement', 'spread'], {
      's.json': endless(),
    });
    await eventually(() => markers.length > 0);
    expect(run.children()).toHaveLength(2);
    child.kill('SIGSTOP');
    await expectFailure(run, `spindle: Lost the NATS server at 127.0.0.1:${port}: it has stopped answering\n`);
  });

  it('of the library rejects with the reason of its signal, and has then stopped its processes', async () => {
    const children = () => processes().filter(({ parent, args }) => parent === process.pid && !args.startsWith('ps '));
    const [controller, reason, before] = [new AbortController(), new Error('enough'), children()];
    const options = { workers: 1, signal: controller.signal, onProgress: () => controller.abort(reason) };
    await expect(simulate(parseScenario(endless()), options)).rejects.toBe(reason);
    expect(children()).toEqual(before);
  });

  it('says so when its server is not there', async () => {
    const { url, port, child } = await startNats();
    child.kill('SIGKILL');
    await eventually(() => child.signalCode);
    const run = startWatched(['run', 's.json', '--nats', url], { 's.json': ties() });
    await expectFailure(run, `spindle: Cannot connect to the NATS server at 127.0.0.1:${port}: connection refused\n`);
  });
});

describe('nats-server', () => {
  function programs(scripts) {
    const folder = scratch(scripts);
    for (const name of Object.keys(scripts)) chmodSync(join(folder, name), 0o755);
    return folder;
  }

  it('is looked for in SPINDLE_NATS_SERVER, and then on PATH', () => {
    const PATH = programs({ 'nats-server': '', other: '' });
    expect(findNatsServer({ PATH })).toBe(join(PATH, 'nats-server'));
    expect(findNatsServer({ PATH, SPINDLE_NATS_SERVER: join(PATH, 'other') })).toBe(join(PATH, 'other'));
  });

  it.each([
    ['missing', /missing, which is no nats-server program\. Install one .*apt-get install nats-server/],
    ['broken', /did not start: it exited with status 7 \(no good\)\. Install one/],
  ])('that is %s gives status 3, and how to install one', async (name, message) => {
    const env = { SPINDLE_NATS_SERVER: join(programs({ broken: '#!/bin/sh\necho no good >&2\nexit 7' }), name) };
    const { status, stderr } = await spindle(['run', 's.json', '--workers', '1'], {
      cwd: scratch({ 's.json': ties() }),
      env,
    });
    expect([status, stderr]).toEqual([3, expect.stringMatching(message)]);
  });

  it('is fetched for the tests from the first source that has one, or they fail saying how', async () => {
    const cache = scratch();
    const none = () => Promise.reject(new Error('no engine'));
    await expect(fetchNatsServer(cache, { none })).rejects.toThrow(/\(none: no engine\)\. Install one/);
    const some = () => join(programs({ server: '#!/bin/sh\n' }), 'server');
    expect(await fetchNatsServer(cache, { none, some })).toBe(join(cache, 'nats-server'));
    expect(await fetchNatsServer(cache, { none })).toBe(join(cache, 'nats-server'));
  });
});
