import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import WebSocket from 'ws';
import { packagePath } from '../../../shared/package.js';
import { scratch, start } from '../../support/cli.js';

export const DUAL_PORT = packagePath('examples', 'dual-port.yaml');
export const SUBSYSTEM = packagePath('examples', 'subsystem.yaml');

export function until(look) {
  return vi.waitUntil(look, { timeout: 60_000, interval: 10 });
}

/** For what a page shows, which follows a command by a frame or two. */
export function shown(look) {
  return expect.poll(look, { timeout: 30_000, interval: 20 });
}

export function fileOf(name, content) {
  return join(scratch({ [name]: content }), name);
}

export async function startViewer(...args) {
  const viewer = start(['view', ...args]);
  await until(() => viewer.output.stdout.includes('\n') || viewer.child.exitCode !== null);
  expect(viewer.output).toMatchObject({
    stdout: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/\?token=\w{32}\n$/),
  });
  return { ...viewer, url: viewer.output.stdout.trim() };
}

export function socketOf(url, options = {}) {
  const socket = new WebSocket(url.replace('http', 'ws').replace('/?', '/socket?'), options);
  onTestFinished(() => socket.on('error', () => undefined).terminate());
  return socket;
}

/** Speaks to the viewer as its page does. `frame(holds)` asks for frames until one holds. */
export async function attendViewer(url, focus = {}) {
  const socket = socketOf(url);
  const [frames, answers] = [[], []];
  socket.on('message', (data) => {
    const message = JSON.parse(data);
    (message.type === 'frame' ? frames : answers).push(message);
  });
  await once(socket, 'open');
  const send = (command) => socket.send(JSON.stringify(command));
  const look = (change) =>
    send({
      type: 'focus',
      focus: { actor: null, chart: null, filter: '', onlyActor: false, drawn: [], ...focus, ...change },
    });
  look({});
  return {
    socket,
    frames,
    send,
    look,
    async ask(command) {
      send(command);
      return (await until(() => answers.shift())).error;
    },
    async frame(holds = () => true) {
      for (;;) {
        const count = frames.length;
        send({ type: 'ready' });
        const frame = await until(() => frames[count]);
        if (holds(frame)) return frame;
      }
    },
  };
}

/** Gives `view(args, options)`, which starts a viewer and opens its page with `open`. */
export function viewerIn(open) {
  return async function view(args, options = {}) {
    const viewer = await startViewer(...args);
    const page = await open(viewer.url, options);
    await page.waitForSelector('.topology');
    const text = (selector) => shown(() => page.locator(selector).last().textContent());
    const count = (selector) => shown(() => page.locator(selector).count());
    const keys = async (...all) => {
      for (const key of all) await page.keyboard.press(key);
    };
    const goTo = async (time) => {
      await keys('g', 'ControlOrMeta+a');
      await page.keyboard.type(`${time}\n`);
      await count('[name=time]:focus').toBe(0);
    };
    return { ...viewer, page, text, count, keys, goTo };
  };
}
