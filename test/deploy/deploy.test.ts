import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { NatsBus } from '../../shared/bus/nats-bus.js';
import { packagePath } from '../../shared/package.js';
import { scratch } from '../support/cli.js';
import { eventually, natsServerProgram } from '../support/nats.js';

/** Unquoted, the server would read its start as a number. */
const TOKEN = '12k4e5f0';

const read = (name) => readFileSync(packagePath('deploy', name), 'utf8');
const finalStage = read('Dockerfile')
  .split(/^FROM /m)
  .at(-1);
const compose = parse(read('compose.yaml'), { merge: true }).services;
const manifests = [...parse(read('kustomization.yaml')).resources, 'kubernetes/sweep.yaml'].flatMap((name) =>
  parseAllDocuments(read(name)).map((document) => document.toJS()),
);
const pods = manifests.flatMap(({ spec }) => spec.template ?? []);
const service = manifests.find(({ kind }) => kind === 'Service');

/** Each gives a container's arguments and environment, as its platform would. */
const PLATFORMS = {
  compose: {
    address: 'nats:4222',
    configuration: compose.nats.volumes[0].split(':')[1],
    container(name) {
      const { command, environment } = compose[name];
      const expand = ([key, value]) => [key, value.replace(/\$\{SPINDLE_NATS_TOKEN:\?[^}]+\}/, TOKEN)];
      return { args: command, env: Object.fromEntries(Object.entries(environment).map(expand)) };
    },
  },
  kubernetes: {
    address: `${service.metadata.name}:${service.spec.ports[0].port}`,
    configuration: `${pods[0].spec.containers[0].volumeMounts[0].mountPath}/nats.conf`,
    container(name) {
      const { args, env: variables } = pods.flatMap(({ spec }) => spec.containers).find((found) => found.name === name);
      const env = {};
      for (const { name, value, valueFrom } of variables) {
        if (valueFrom) expect(valueFrom.secretKeyRef).toEqual({ name: 'spindle-nats', key: 'token' });
        env[name] = valueFrom ? TOKEN : value.replace(/\$\((\w+)\)/, (_, other) => env[other]);
      }
      return { args, env };
    },
  },
};

function launch(program, args, env, cwd) {
  const child = spawn(program, args, { env, cwd });
  const process = { output: '', stdout: '', closed: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (process.output += text));
  child.stdout.on('data', (text) => (process.stdout += text));
  onTestFinished(() => Promise.all([process.closed, child.kill('SIGKILL')]));
  return process;
}

/** A folder that holds only what the Dockerfile's last stage copies. */
function image() {
  const root = scratch();
  for (const [, from, to] of finalStage.matchAll(/^COPY --from=build \/src\/(\S+) (\S+)$/gm))
    cpSync(packagePath(from), join(root, to), { recursive: true });
  return root;
}

describe('the deployment', () => {
  it.each(Object.keys(PLATFORMS))("runs its example sweep, with %s's commands as local processes", async (name) => {
    const { address, configuration, container } = PLATFORMS[name];
    const root = image();
    cpSync(packagePath('deploy', 'nats.conf'), join(root, configuration));
    const rooted = (word) => (word.startsWith('/') ? join(root, word) : word);

    const nats = container('nats');
    const serverEnv = { ...nats.env, NATS_STORE: rooted(nats.env.NATS_STORE) };
    const server = launch(
      await natsServerProgram(),
      [...nats.args.map(rooted), '-a', '127.0.0.1', '-p', '-1'],
      serverEnv,
      root,
    );
    const [, port] = await eventually(() => /client connections on 127\.0\.0\.1:(\d+)/.exec(server.output));
    await expect(NatsBus.connect({ host: '127.0.0.1', port: Number(port) }, 'test')).rejects.toThrow(
      'refused the credentials',
    );

    const [interpreter, ...entry] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(finalStage)[1]);
    expect(interpreter).toBe('node');
    const spindle = ({ args, env }, ...more) => {
      expect(args.join(' ')).toContain(`nats://${address}`);
      const words = [...entry, ...args].map((word) => rooted(word).replace(address, `127.0.0.1:${port}`));
      return launch(process.execPath, [...words, ...more], env, root);
    };
    const workers = [spindle(container('worker')), spindle(container('worker'))];
    await eventually(() => workers.every(({ output }) => output.includes('ready')));
    const sweep = spindle(container('sweep'), '--set=duration=200ms', '--json');
    expect(await sweep.closed, sweep.output).toEqual([0, null]);
    expect(JSON.parse(sweep.stdout)).toHaveLength(9);
    for (const { output } of workers) expect(output).toContain('Joined sweep');
  });

  it('runs nothing as root, and opens the server only to its own', () => {
    expect(finalStage).toMatch(/^USER 1000:1000$/m);
    expect(Object.values(compose).map(({ user }) => user)).toEqual(Array(3).fill('1000:1000'));
    expect(pods.map(({ spec }) => spec.securityContext.runAsNonRoot)).toEqual([true, true, true]);
    expect(compose.nats.ports).toEqual(['127.0.0.1:4222:4222']);

    const policy = manifests.find(({ kind }) => kind === 'NetworkPolicy').spec;
    const [server, ...clients] = pods.map(({ metadata }) => metadata.labels);
    expect([service.spec.selector, policy.podSelector.matchLabels]).toEqual([server, server]);
    for (const labels of clients) expect(labels).toMatchObject(policy.ingress[0].from[0].podSelector.matchLabels);
  });
});
