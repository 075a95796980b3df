import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { spindle } from '../../support/cli.js';
import { attendViewer, DUAL_PORT, fileOf, socketOf, startViewer } from './support.js';

async function get(url, path, options = {}) {
  const [response] = await once(request(url, { path, agent: false, ...options }).end(), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    body: Buffer.concat(await response.toArray()).toString(),
  };
}

test('it answers only its own host, origin and token, with its own three files', async () => {
  const { url } = await startViewer(DUAL_PORT, '--port', '0');
  const { search, port, origin } = new URL(url);
  const statusOf = async (path, options = {}) => (await get(url, path, options)).status;

  const page = await get(url, `/${search}`);
  expect(page.status).toBe(200);
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(page.headers['referrer-policy']).toBe('no-referrer');
  for (const file of ['viewer.js', 'viewer.css']) expect(await statusOf(`/${file}${search}`)).toBe(200);
  expect(await statusOf(`/${search}`, { headers: { host: `localhost:${port}` } })).toBe(200);
  expect(await statusOf(`/${search}`, { headers: { origin } })).toBe(200);

  for (const path of [
    '/',
    '/viewer.js',
    '/?token=',
    `/${search}0`,
    `/?token=${'0'.repeat(32)}`,
    `/?token=${'%C3%A9'.repeat(32)}`,
  ])
    expect(await statusOf(path), path).toBe(403);
  for (const headers of [
    { host: `rebound.example:${port}` },
    { host: '127.0.0.1:1' },
    { origin: 'http://other.example' },
    { origin: 'null' },
  ])
    expect(await statusOf(`/${search}`, { headers }), JSON.stringify(headers)).toBe(403);
  for (const path of [
    '/package.json',
    '/../../package.json',
    '/%2e%2e/bin/spindle.cjs',
    '/inspector.js',
    '//',
    '/%',
    '/constructor',
  ])
    expect(await statusOf(path + search), path).toBe(404);
  expect(await statusOf(`/${search}`, { method: 'POST' })).toBe(405);

  const refused = [
    socketOf(url, { origin: 'http://other.example' }),
    socketOf(url, { headers: { host: `rebound.example:${port}` } }),
    socketOf(url.replace(/=\w+/, '=guess')),
  ];
  for (const [error] of await Promise.all(refused.map((socket) => once(socket, 'error'))))
    expect(error.message).toMatch(/403/);
});

test('what is not a command is answered, and it goes on', async () => {
  const { url } = await startViewer(DUAL_PORT, '--paused');
  const page = await attendViewer(url);
  for (const command of [null, { type: 'rm' }, { type: 'speed', speed: -1 }, { type: 'focus', focus: {} }])
    expect(await page.ask(command)).toBe('That is not a command of the viewer');
  expect(await page.ask({ type: 'go-to', time: 'soon' })).toMatch(/"soon" is not a duration/);
  page.look({ actor: '__proto__', chart: 'constructor', filter: '"( -', drawn: ['nobody'] });
  expect(await page.frame()).toMatchObject({ status: 'paused', nowNs: 0, actor: null, drives: [] });
});

test('Ctrl-C ends it with 130, and tells an open page', async () => {
  const { url, child, done } = await startViewer(DUAL_PORT, '--speed', 'max', '--set', 'duration=100h');
  const page = await attendViewer(url);
  await page.frame(({ messages }) => messages > 0);
  const closed = once(page.socket, 'close');
  child.kill('SIGINT');
  expect((await closed)[0]).toBe(1001);
  expect(await done).toMatchObject({ status: 130, stderr: expect.stringMatching(/^Open that address[^\n]*\n$/) });
});

describe('bad input ends with status 2, before anything is served', () => {
  const line = '{"t":1,"from":"a","to":"b","subject":"x.a.b.0","type":"ping","request":null}\n';

  test.each([
    ['no file', () => [], /Give a scenario or a trace/],
    ['a missing file', () => ['nowhere.yaml'], /nowhere\.yaml.*no such file/],
    ['a speed of 0', () => [DUAL_PORT, '--speed', '0'], /Give max, or a number/],
    ['--inspect on the compiled engine', () => [DUAL_PORT, '--inspect'], /--inspect needs --engine xstate/],
    ['an empty trace', () => [fileOf('run.jsonl', '')], /the trace has no messages/],
    ['a trace that is cut short', () => [fileOf('run', line + line.slice(0, 30))], /run:2: this is not JSON/],
    ['--seed with a trace', () => [fileOf('run.jsonl', line), '--seed', '0'], /--seed is for a scenario/],
  ])('%s', async (_, args, message) => {
    expect(await spindle(['view', ...args()])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  test('a port that is taken, even with the inspector open', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address();
    const { status, stderr } = await spindle([
      'view',
      DUAL_PORT,
      '--port',
      String(port),
      '--inspect',
      '--engine',
      'xstate',
    ]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`Cannot listen on port ${port}: it is in use`)]);
  });
});
