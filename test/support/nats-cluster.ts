import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { NatsBus } from '../../shared/bus/nats-bus.js';
import { scratch } from './cli.js';
import { eventually, natsServerProgram } from './nats.js';

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

let lastPort = 20_000 + (process.pid % 100) * 100;

/** Below the range from which the system hands ports out, so that it stays free until its server has started. */
async function freePort() {
  for (;;) {
    const [server, port] = [createServer(), ++lastPort];
    const isFree = await once(server.listen(port, '127.0.0.1'), 'listening').then(Boolean, () => false);
    await once(server.close(), 'close');
    if (isFree) return port;
  }
}

/** A server that can be killed, and started again on the same port with the same store. */
export async function restartableNats(settings = '') {
  const [program, folder, port] = [await natsServerProgram(), scratch(), await freePort()];
  const node = { url: `nats://127.0.0.1:${port}`, access: { host: '127.0.0.1', port }, name: `n${port}` };
  let child;
  const kill = async () => void (child.kill('SIGKILL') && (await once(child, 'exit')));
  const start = async (lines = settings) => {
    const common = `listen: "127.0.0.1:${port}"\nserver_name: ${node.name}\njetstream { store_dir: "${folder}" }`;
    writeFileSync(join(folder, 'conf'), `${common}\n${lines}\n`);
    child = spawn(program, ['-c', join(folder, 'conf')], { stdio: ['ignore', 'ignore', 'pipe'] });
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    await eventually(() => log.includes('Server is ready'));
  };
  onTestFinished(kill);
  await start();
  return { ...node, kill, start };
}

/** Passes connections on to a loopback port, `delayMs` later in each direction. */
function slowRoute(port, delayMs) {
  const pipe = (from, to) =>
    from
      .setNoDelay()
      .on('data', (data) => setTimeout(() => to.write(data), delayMs))
      .on('error', () => undefined)
      .on('close', () => setTimeout(() => to.destroy(), delayMs));
  return listening(
    createServer((near) => {
      const far = connect(port, '127.0.0.1');
      pipe(near, far);
      pipe(far, near);
    }),
  );
}

/** Three nodes with JetStream. Only the route between the second and the third takes `delayMs`. */
export async function startCluster(delayMs) {
  const [seed, nodes] = [await freePort(), []];
  for (const isSeed of [true, false, false]) {
    const port = isSeed ? seed : await freePort();
    const advertised = isSeed ? port : await slowRoute(port, delayMs);
    const routes = `routes: ["nats://127.0.0.1:${seed}"]`;
    const where = `listen: "127.0.0.1:${port}", advertise: "127.0.0.1:${advertised}"`;
    nodes.push(await restartableNats(`cluster { name: c, ${where}, ${routes} }`));
  }
  const buses = await Promise.all(nodes.map(({ access }) => NatsBus.connect(access, 'test')));
  const asked = (bus, subject) =>
    bus.connection.request(subject, '', { timeout: 1000 }).then(
      (reply) => !reply.json().error,
      () => false,
    );
  buses[1].connection.subscribe('ping', { callback: (_, message) => message.respond('{}') });
  await eventually(() => asked(buses[2], 'ping'));
  await eventually(() => asked(buses[0], '$JS.API.STREAM.NAMES'));
  await Promise.all(buses.map((bus) => bus.close()));
  return nodes;
}
