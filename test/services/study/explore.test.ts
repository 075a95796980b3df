import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { explore, InputError, loadScenario, parseScenario, simulate } from '../../../index.js';
import { packagePath } from '../../../shared/package.js';
import { planted } from '../../search/planted.js';
import { CURES } from '../../search/sound.js';
import { scratch, spindle, start } from '../../support/cli.js';
import { delivered, inspect } from '../../support/nats-processes.js';
import { eventually, startNats, startWorker } from '../../support/nats.js';
import { example, oneDrive } from '../../support/simulation.js';

const LEASE = packagePath('examples', 'lease.yaml');
const WRITES = { pattern: 'random', writes: 0.5, span: 20 };
const apart = (first, second, requests, at) => [
  `workloads.${first}.requests=${requests}`,
  `workloads.${second}.requests=${requests}`,
  `workloads.${second}.at=${at}`,
];

/** Two hosts of one group, each with this program. */
function withProgram(text, rest = { duration: '1s' }) {
  const { source } = planted('test-and-set', 2);
  const { duration: _duration, ...hardware } = source.document;
  const document = { ...hardware, workloads: { work: { host: 'iop', program: 'work.js' } }, ...rest };
  return parseScenario(document, { directory: scratch({ 'work.js': text }) });
}

async function expectReplay({ kind, message, digest, scenario }) {
  const result = await simulate(parseScenario(scenario, { directory: scratch() }));
  expect(result.violations.find((each) => each.kind === kind).message).toBe(message);
  expect(result.digest).toBe(digest);
}

describe('starts', () => {
  it("delays a host's workloads, and a member's overrides its group's", async () => {
    const text =
      'export default async (io) => io.note("began"); export const checker = () => (n) => `${n.host} ${n.t}`;';
    const scenario = withProgram(text, { starts: { iop1: '7ms', iop: '2ms' } });
    const { violations } = await simulate(scenario, {});
    expect(violations.map(({ message }) => message)).toEqual(['iop0 2000000', 'iop1 7000000']);
  });

  it('moves until as well as at', async () => {
    const scenario = oneDrive({ pattern: 'random', at: '10ms', until: '10ms' }, { starts: { iop: '1s' } });
    const { total, virtualNs } = await simulate(parseScenario(scenario));
    expect([total.requests, virtualNs > 1.01e9]).toEqual([1, true]);
    expect(() => parseScenario(oneDrive(WRITES, { starts: { iopp: '1s' } }))).toThrow(/starts.iopp.*did you mean iop/);
  });
});

describe('explore', () => {
  it.each([
    ['lost-update', apart('left', 'right', 2, '400ms')],
    ['deadlock', apart('forth', 'back', 1, '1s')],
  ])('finds the %s of the study by timing alone, where its own run has none', async (kind, set) => {
    const scenario = example(`study-${kind}.yaml`, { set });
    expect((await simulate(scenario)).violations).toEqual([]);
    const [find] = (await explore(scenario, { faults: 'none' })).found;
    expect([find.kind, find.scenario.faults]).toEqual([kind, undefined]);
    await expectReplay(find);
  });

  it('staggers the members of a group, with no fault', async () => {
    const [find] = (await explore(planted('test-and-set', 2), { faults: [] })).found;
    expect([find.scenario.starts.iop0, find.scenario.faults]).toEqual([expect.any(String), undefined]);
    await expectReplay(find);
  });

  it('shrinks to one round fault and a run that ends within a tenth of the violation, and tells of it in order', async () => {
    const [{ scenario, t, story }] = (await explore(LEASE, { faults: 'host-pause' })).found;
    const round = expect.stringMatching(/^\d{1,3}0*m?s$/);
    expect(scenario.faults).toEqual([{ type: 'host-pause', host: expect.any(String), at: round, for: round }]);
    expect(parseScenario(scenario).durationNs).toBeLessThan(1.1 * t);
    expect(story.map((line) => line.t)).toEqual(story.map((line) => line.t).sort((a, b) => a - b));
    expect(story.filter(({ text }) => text.startsWith('FAULT'))).toHaveLength(2);
    expect(story.at(-1)).toMatchObject({ t, text: expect.stringMatching(/^note (read|wrote)/) });
  });

  it("keeps those of the scenario's own faults that the violation needs, and no others", async () => {
    const needed = { type: 'flaw', drive: 'disk', sector: 5, at: '0s', offset: 0, xor: Array(40).fill(255) };
    const faults = [{ type: 'cable-cut', drive: 'disk', port: 'a', at: '1s', for: '1ms' }, needed];
    const { runs, found } = await explore(planted('only-copy', 1, { faults }));
    expect([runs, found[0].scenario.faults]).toEqual([1, [needed]]);
    await expectReplay(found[0]);
  });

  it('gives a find the same line as its replay does, in a scenario with no duration', async () => {
    const text =
      'export default async (io) => {\n await io.write("disk", io.index, Uint8Array.of(1));\n if (io.boot) null.x; }';
    const [find] = (await explore(withProgram(text, {}), { faults: 'host-crash' })).found;
    expect(find).toMatchObject({ kind: 'program-error', message: expect.stringMatching(/work\.js:3/) });
    await expectReplay(find);
  });

  it('does not blame a program for a host that the search kept from starting', async () => {
    const text = `export default async (io) => { io.note('up'); await io.sleep('20ms'); io.note('done'); };
      export function checker() { let up = 0; return ({ type }) => { if (type === 'up') up++; else if (up < 2) return 'alone'; }; }`;
    const { found, coverage } = await explore(withProgram(text), { faults: 'none', runs: 60 });
    expect([found, coverage.runsWithLateStarts > 0]).toEqual([[], true]);
  });

  it('judges expect only on whole runs whose hosts start on time', async () => {
    const workloads = { work: { host: 'iop', pattern: 'random', think: '200ms', span: 1 } };
    // Each host's requests begin every 200 ms and less than two revolutions, so five end in 1 s.
    const scenario = withProgram('', { duration: '1s', workloads, expect: ['total.requests >= 10'] });
    expect((await explore(scenario, { faults: 'none', kinds: 'expectation', runs: 60 })).found).toEqual([]);
    const [find] = (await explore(scenario, { faults: 'host-pause', kinds: 'expectation' })).found;
    expect([find.scenario.duration, find.scenario.starts, find.scenario.faults.length]).toEqual(['1s', undefined, 1]);
    await expectReplay(find);
  });

  it('leaves expect out of a find that it has shortened', async () => {
    const [{ scenario }] = (await explore(planted('only-copy', 1, { expect: ['total.requests > 15'] }))).found;
    expect((await simulate(parseScenario(scenario))).violationCounts).toEqual({ invariant: 1 });
  });

  it('believes no violation that comes of sharing a context between runs', async () => {
    const text = `export default async (io) => { Math.boots = (Math.boots ?? 0) + 1; if (Math.boots > 1) throw new Error('again'); };`;
    expect((await explore(withProgram(text), { faults: 'none', runs: 5 })).found).toEqual([]);
  });

  it('cuts short a run that a fault keeps from ending, and says so', async () => {
    const text = `export default async (io) => { while (io.boot > 0) await io.sleep('1h'); };`;
    const { found, coverage, warnings } = await explore(withProgram(text, {}), { faults: 'host-crash', runs: 12 });
    expect([found, coverage.runsCutShort > 0]).toEqual([[], true]);
    expect(warnings.join()).toMatch(/would not end/);
  });

  it('counts what it covered, within the kinds and the number of faults that it was given', async () => {
    const scenario = parseScenario(oneDrive(WRITES, { duration: '200ms' }));
    const faults = ['host-crash', 'not-ready', 'flaw', 'bad-id', 'seek-error', 'write-protect'];
    const { runs, coverage, warnings } = await explore(scenario, { runs: 130, faults, maxFaults: 1 });
    const counts = Object.values(coverage.faults);
    expect([runs, coverage.virtualNs, coverage.runsWithSeveralFaults, warnings]).toEqual([130, 130 * 200e6, 0, []]);
    expect(Object.keys(coverage.faults).sort()).toEqual(faults.toSorted());
    expect(counts.reduce((sum, { added }) => sum + added, 0)).toBe(coverage.runsWithFaults);
    // A crash leaves the controller to finish its sector, and a drive with one port is reserved against nobody.
    expect(coverage.faults['host-crash']).toMatchObject({ torn: 0, reservation: 0, nothing: 0 });
    expect(coverage.faults['not-ready'].torn).toBeGreaterThan(0);
  });

  it('warns of a scenario that does no work, and of kinds that strike nothing', async () => {
    const { warnings } = await explore(parseScenario(oneDrive()), { runs: 30, faults: 'cable-cut,smd-fault' });
    expect(warnings).toEqual([
      expect.stringMatching(/did no work/),
      expect.stringMatching(/^cable-cut never struck anything, in \d+ faults/),
      expect.stringMatching(/^smd-fault never struck anything: none was added/),
    ]);
  });

  it('stops when its wall time is spent', async () => {
    const { runs } = await explore(parseScenario(oneDrive(WRITES, { duration: '1h' })), { for: '1ms' });
    expect(runs).toBe(0);
  });

  it('hands over what it had covered when it is called off', async () => {
    const [controller, folder] = [new AbortController(), scratch()];
    let sofar;
    const searching = explore(parseScenario(oneDrive(WRITES, { duration: '100ms' })), {
      runs: 100_000,
      out: join(folder, 'find.yaml'),
      signal: controller.signal,
      onProgress: (share) => share >= 7 / 100_000 && controller.abort('enough'),
      onAbort: (exploration) => (sofar = exploration),
    });
    await expect(searching).rejects.toBe('enough');
    expect([sofar.runs >= 7, sofar.runs < 100_000, readdirSync(folder)]).toEqual([true, true, []]);
  });

  it.each([
    [{ faults: 'crash' }, /--faults cannot take "crash"; did you mean host-crash/],
    [{ faults: 'none,host-crash' }, /none alone/],
    [{ kinds: 'dedlock' }, /did you mean deadlock/],
    [{ runs: 0 }, /--runs must be a whole number from 1 to 1,000,000,000/],
    [{ maxFaults: 101 }, /--max-faults .* to 100/],
    [{ for: 'soon' }, /--for/],
    [{ out: LEASE }, /--out cannot write .* it is also the input/],
    [{ out: packagePath('examples', 'records.ts') }, /it is also the input/],
    [{ set: ['drives.disk.pack=disk.img'] }, /pack cannot be used in explore/],
    [{ set: ['drives.disk.saveImage=disk.img'] }, /saveImage cannot be used in explore/],
  ])('refuses %j', async (options, message) => {
    const error = await explore(LEASE, options).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });
});

describe('spindle explore', () => {
  it('tells its find on one screen, and writes a scenario that replays from another folder', async () => {
    const cwd = scratch({ 'find.yaml': 'old' });
    const { status, stdout } = await spindle(['explore', LEASE, '--out', 'find.yaml'], { cwd });
    expect([status, stdout.split('\n').length <= 32]).toEqual([1, true]);
    expect(stdout).toMatch(/FAULT [^]*VIOLATION, invariant[^]*spindle run find.yaml --report find.html\n$/);
    const elsewhere = scratch({ 'copy.yaml': readFileSync(join(cwd, 'find.yaml')) });
    expect((await simulate(loadScenario(join(elsewhere, 'copy.yaml')))).violationCounts).toEqual({ invariant: 1 });
  });

  it('leaves --out alone when it finds nothing', async () => {
    const cwd = scratch({ 'find.yaml': 'old' });
    const args = ['explore', LEASE, '--set', CURES.lease, '--runs', '20', '--out', 'find.yaml'];
    const { status, stdout } = await spindle(args, { cwd });
    expect([status, readdirSync(cwd), readFileSync(join(cwd, 'find.yaml'), 'utf8')]).toEqual([0, ['find.yaml'], 'old']);
    expect(stdout).toMatch(/no violation found in 20 runs[^]*Simulated 40 s[^]*host-pause[^]*a sample/);
  });

  it('gives the same find on workers as in one process, and on either engine', async () => {
    const { document, programFiles } = planted('test-and-set', 2).source;
    const workloads = { work: { host: 'iop', program: programFiles[0][1] } };
    const cwd = scratch({ 's.json': { ...document, workloads } });
    // The first seed whose find is not in the first chain.
    let [seed, alone] = [0, { runs: 0 }];
    while (alone.runs <= 100) alone = await explore(join(cwd, 's.json'), { seed: ++seed, faults: 'none' });
    for (const flags of [
      ['--workers', '2'],
      ['--engine', 'xstate'],
    ]) {
      const args = ['explore', join(cwd, 's.json'), '--seed', `${seed}`, '--faults', 'none', '--json', ...flags];
      const { status, stdout } = await spindle(args);
      expect([status, JSON.parse(stdout)]).toEqual([1, JSON.parse(JSON.stringify(alone))]);
    }
  });

  it('loses no run with a worker', async () => {
    const scenario = oneDrive(WRITES, { duration: '100ms' });
    const { url, access } = await startNats();
    const [server, { child }] = await Promise.all([inspect(access), startWorker(url), startWorker(url)]);
    const args = ['explore', 's.json', '--runs', '1500', '--json', '--nats', url, '--remote', '2'];
    const { done } = start(args, { cwd: scratch({ 's.json': scenario }) });
    await delivered(server, 3);
    child.kill('SIGKILL');
    const { status, stdout } = await done;
    const { coverage } = await explore(parseScenario(scenario), { runs: 1500 });
    expect([status, JSON.parse(stdout).coverage]).toEqual([0, coverage]);
  });

  it('prints what it had covered at Ctrl-C', async () => {
    // The warning of an idle key shows that the search is beginning.
    const cwd = scratch({ 's.json': oneDrive({ ...WRITES, onBusy: 'fail' }, { duration: '100ms' }) });
    const { child, output, done } = start(['explore', 's.json', '--for', '1h'], { cwd });
    await eventually(() => output.stderr);
    child.kill('SIGINT');
    expect(await done).toMatchObject({
      status: 130,
      stdout: expect.stringMatching(/stopped, with no violation found in/),
    });
  });
});
