import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { createMachine } from 'xstate';
import { simulate } from '../../../index.js';
import { packagePath } from '../../../shared/package.js';
import { useBrowser } from '../../support/browser.js';
import { start } from '../../support/cli.js';
import { example } from '../../support/simulation.js';
import { attendViewer, DUAL_PORT, fileOf, shown, socketOf, startViewer, until } from './support.js';

const open = useBrowser();
const INSPECTOR = 'https://stately.ai/inspect';
const INSPECT = ['--engine', 'xstate', '--inspect'];

/** Stands in for the third party's page, with the receiver of their own library. Nothing leaves this machine. */
async function stubPage() {
  const contents = `
    import { createBrowserReceiver } from '@statelyai/inspect';
    window.received = [];
    createBrowserReceiver().subscribe((event) => received.push(event));`;
  const { outputFiles } = await build({ stdin: { contents, resolveDir: packagePath() }, bundle: true, write: false });
  return `<!doctype html><script>${outputFiles[0].text}</script>`;
}

function urlIn(output) {
  return until(() => /^Inspector: (\S+)\n/m.exec(output.stderr)?.[1]);
}

test('a run feeds the inspector, only once asked to, and keeps its digest', async () => {
  const { output, done } = start(['run', DUAL_PORT, '--set', 'duration=5ms', '--json', ...INSPECT]);
  const page = await open(await urlIn(output), { stubs: { [INSPECTOR]: await stubPage() } });
  const { status, stdout } = await done;
  expect(status).toBe(0);
  expect(JSON.parse(stdout).digest).toBe((await simulate(example('dual-port.yaml', { set: ['duration=5ms'] }))).digest);
  expect(await page.getAttribute('iframe', 'src')).toBeNull();

  await page.selectOption('[name=rate]', '100');
  await page.getByRole('button', { name: 'Open the Stately inspector' }).click();
  const stub = await until(() => page.frame({ url: INSPECTOR }));
  const isReserved = ({ sessionId, snapshot }) => sessionId === 'disk.port-a' && snapshot?.value === 'reserved';
  await shown(async () => (await stub.evaluate(() => window.received ?? [])).some(isReserved)).toBe(true);

  const received = await stub.evaluate(() => window.received);
  expect(received.find(isReserved)).toMatchObject({
    event: { type: 'select' },
    snapshot: { context: { 'drive.owner': 'a' } },
  });
  const actors = new Map(received.filter(({ type }) => type === '@xstate.actor').map((event) => [event.name, event]));
  expect(received.filter(({ sessionId }) => !actors.has(sessionId))).toEqual([]);
  // Each definition must make a machine, as it does in the inspector, and the first context be the one at the start.
  for (const { definition, snapshot } of actors.values())
    expect(createMachine(JSON.parse(definition)).resolveState({ value: snapshot.value, context: {} }).status).toBe(
      'active',
    );
  expect(actors.get('disk.port-a').snapshot.context['drive.owner']).toBe('none');
  expect(await stub.evaluate(() => document.referrer)).toBe('');
});

test("no file's name is among what the page is given", async () => {
  const file = fileOf('private.trace', '0.0 0 0 8 1\n1.0 0 64 8 0\n');
  const replay = `workloads.query=${JSON.stringify({ host: 'iop1', pattern: 'trace', file, format: 'disksim' })}`;
  const { output } = start(['run', DUAL_PORT, '--set', 'duration=5ms', '--set', replay, ...INSPECT]);
  const socket = socketOf(await urlIn(output));
  let sent = '';
  socket.on('message', (data) => (sent += data));
  await until(() => sent.includes('"isLast":true'));
  expect(sent).toContain('originNs');
  expect(sent).not.toMatch(/private|spindle-test/);
});

test('the viewer feeds it as it goes, and Ctrl-C ends both', async () => {
  const viewer = await startViewer(DUAL_PORT, '--paused', ...INSPECT);
  const page = await open(await urlIn(viewer.output));
  const known = async () => Number(/of (\d+)/.exec(await page.textContent('.status'))?.[1]);
  await shown(known).toBeGreaterThan(0);
  const atStart = await known();
  (await attendViewer(viewer.url)).send({ type: 'step' });
  await shown(known).toBeGreaterThan(atStart);
  viewer.child.kill('SIGINT');
  expect((await viewer.done).status).toBe(130);
});
