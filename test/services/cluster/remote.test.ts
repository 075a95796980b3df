import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadScenario, parseScenario, simulate } from '../../../index.js';
import { scratch, spindle } from '../../support/cli.js';
import { subscribeRaw, inspect, startWatched, timed } from '../../support/nats-processes.js';
import { endless, ties, withImages } from '../../support/nats-scenarios.js';
import { eventually, expectSameOutcome, outcomeOf, startNats, startWorker } from '../../support/nats.js';

/** A server with two workers, which have a folder to themselves. */
async function cluster() {
  const server = await startNats();
  const temporary = scratch();
  const options = { cwd: temporary, env: { TMPDIR: temporary } };
  const workers = await Promise.all([startWorker(server.url, options), startWorker(server.url, options)]);
  return { ...server, ...(await inspect(server.access)), workers, workersFiles: () => readdirSync(temporary) };
}

/** A run without end, whose drive has an image, and whose trace has begun. */
async function underway(url, ...flags) {
  const scenario = endless();
  scenario.drives.disk.image = 'in.img';
  const args = ['run', 's.json', '--nats', url, '--placement', 'spread', '--trace', 'trace.jsonl', ...flags];
  const run = startWatched(args, { 's.json': scenario, 'in.img': 'data' });
  await eventually(run.hasWritten);
  run.children();
  return run;
}

async function expectNextJobDone(url, remote) {
  const scenario = parseScenario(ties(2));
  const { digest, placement } = await simulate(scenario, { nats: url, remote });
  expect([digest, placement.processes]).toEqual([(await simulate(scenario)).digest, remote]);
}

describe('remote workers', () => {
  it('get an image through the object store by its hash, and give what one process does', async () => {
    const { url, port, streams, workersFiles } = await cluster();
    const stored = await subscribeRaw(port, '$O.*.M.>');
    const files = withImages();
    const scenario = loadScenario(join(scratch(files), 'scenario.json'));
    const reference = await outcomeOf(scenario);
    for (const options of [
      { remote: 2, placement: 'spread' },
      { remote: 1, workers: 1 },
    ])
      expectSameOutcome(await outcomeOf(scenario, { nats: url, ...options }), reference, JSON.stringify(options));
    const hash = createHash('sha256').update(files['in.img']).digest('hex');
    expect(stored.map(({ text }) => JSON.parse(text).name)).toEqual([hash, hash]);
    expect(await streams()).toEqual([]);
    await expect.poll(workersFiles, { timeout: 15_000 }).toEqual([]);

    // Each of two runs needs both workers.
    await Promise.all([expectNextJobDone(url, 2), expectNextJobDone(url, 2)]);
  });

  it('take the next job after Ctrl-C and after a killed coordinator, which leave nothing behind', async () => {
    const { url, streams, workers, workersFiles } = await cluster();
    for (const signal of ['SIGINT', 'SIGKILL']) {
      const run = await underway(url, '--remote', '2');
      expect([(await streams()).length, workersFiles().length]).toEqual([1, 2]);
      run.child.kill(signal);
      expect((await run.done).status).toBe(signal === 'SIGINT' ? 130 : null);
      await expectNextJobDone(url, 2);
      expect([await streams(), workersFiles(), run.leftovers()]).toEqual([[], [], []]);
    }
    for (const { output } of workers) expect(output.stderr).toMatch(/ is over\n[^]* has lost its coordinator\n/);
  });

  it('are named when lost: at once if stopped, within 15 s if killed', async () => {
    const { url, streams, workers } = await cluster();
    const cases = [
      ['SIGKILL', '2', 'no heartbeat for 10 s'],
      ['SIGTERM', '1', 'it has left'],
    ];
    for (const [index, [signal, remote, why]] of cases.entries()) {
      const run = await underway(url, '--remote', remote, ...(remote === '1' ? ['--workers', '1'] : []));
      const { child } = workers[index];
      child.kill(signal);
      const { status, stderr, seconds } = await timed(run);
      expect(stderr).toMatch(new RegExp(`\nspindle: Lost worker ${child.pid} on \\S+, which ran .*: ${why}\n$`));
      expect([status, await streams(), run.leftovers()]).toEqual([3, [], []]);
      expect(seconds).toBeLessThan(15);
    }
    expect((await workers[1].done).status).toBe(143);
  });

  it('are waited for 10 s, and one of another version does not count', async () => {
    const { url, access } = await startNats('', { jetStream: false });
    const { bus } = await inspect(access);
    const hello = JSON.stringify({ workerId: '0'.repeat(16), name: 'old', version: '0.0.1' });
    bus.subscribe('spindle._workers', ({ runId }) => bus.publish(`spindle.${runId}._join`, hello));
    await startWorker(url);
    const cwd = scratch({ 's.json': ties(), ...withImages() });
    const { status, stderr, seconds } = await timed({
      done: spindle(['run', 's.json', '--nats', url, '--remote', '2'], { cwd }),
    });
    expect(stderr).toMatch(
      /^spindle: Only 1 of 2 remote workers joined within 10 s; some run Spindle 0\.0\.1, and all/,
    );
    expect([status, seconds >= 10]).toEqual([3, true]);

    const withFile = simulate(loadScenario(join(cwd, 'scenario.json')), { nats: url, remote: 1 });
    await expect(withFile).rejects.toThrow(/^Sending files to remote workers needs JetStream; start .* with -js$/);
  });

  it('need a server', async () => {
    expect(await spindle(['worker'])).toMatchObject({ status: 2, stderr: expect.stringContaining('needs --nats URL') });
  });
});
