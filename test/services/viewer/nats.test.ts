import { expect, onTestFinished, test } from 'vitest';
import { simulate } from '../../../index.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { useBrowser } from '../../support/browser.js';
import { SPREAD, startNats } from '../../support/nats.js';
import { example } from '../../support/simulation.js';
import { attendViewer, DUAL_PORT, shown, startViewer, viewerIn } from './support.js';

const open = useBrowser();
const view = viewerIn(open);

test('it shows a run on a server, and then the next, and changes neither', async () => {
  const server = await startNats();
  const page = await open((await startViewer('--nats', server.url)).url);
  const text = (selector) => shown(() => page.textContent(selector));
  await text('.remark').toMatch(/^Waiting for a run/);
  const stranger = await NatsBus.connect(server.access, 'stranger');
  onTestFinished(() => stranger.close());
  for (const payload of ['not JSON', 'null', '{"t":-1,"message":{}}'])
    stranger.publish('spindle.other.kind.a.b.0', payload);
  await stranger.flush();

  for (const duration of ['30ms', '10ms']) {
    const scenario = example('dual-port.yaml', { set: [`duration=${duration}`] });
    const { digest, placement } = await simulate(scenario, { ...SPREAD, nats: server.url });
    expect(digest).toBe((await simulate(scenario)).digest);
    await text('.tally').toBe(`${placement.crossProcessMessages.toLocaleString('en')} messages`);
    await text('.remark').toBe('The run has ended, or is silent.');
    expect(await page.locator('.actor').count()).toBeGreaterThan(1);
    expect(await page.locator('.words').count()).toBeGreaterThan(0);
  }
});

test("it shows a run's faults, stalls and violations, as its trace would", async () => {
  const server = await startNats();
  const { page, text, count } = await view([DUAL_PORT, '--nats', server.url]);
  const set = ['duration=30ms', 'starvationAfter=15ms', 'faults=[{ type: power-loss, host: iop0, at: 5ms }]'];
  const scenario = example('dual-port.yaml', { set });
  const { violations } = await simulate(scenario, { placement: 'actor', nats: server.url });
  await text('.remark').toMatch(/^Stopped at a violation/);
  await text('.violation .text').toBe(violations[0].message);
  await count('.flagged:is([data-actor=iop0], [data-actor=dcu0])').toBe(2);
  await text('.stalls li').toContain('query on iop1 waits for disk: iop0 holds it, on port a, and iop0 has no power');
  await page.fill('[name=filter]', 'power-loss');
  await text('[data-event=fault-began] .time').toBe('0.005\u202f000\u202f000\u202fs');
});

test('given the scenario it draws all the hardware, and it ends with 3 when the server is lost', async () => {
  const server = await startNats();
  const { url, done } = await startViewer(DUAL_PORT, '--nats', server.url);
  const page = await attendViewer(url);
  const { kind, outline } = (await page.frame()).setup;
  expect([kind, outline.hosts.length, outline.drives[0].type]).toEqual(['nats', 2, 'dd-49']);
  expect(await page.ask({ type: 'go-to', time: '0' })).toMatch(/cannot be wound back/);
  server.child.kill('SIGKILL');
  expect(await done).toMatchObject({ status: 3, stderr: expect.stringContaining('Lost the NATS server') });
});
