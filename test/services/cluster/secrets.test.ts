import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { nkeys } from '@nats-io/transport-node';
import { describe, expect, it } from 'vitest';
import { startPrivateServer } from '../../../services/cluster/coordinator/private-server.js';
import { accessOf } from '../../../shared/bus/access.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { scratch, spindle } from '../../support/cli.js';
import { listening } from '../../support/nats-cluster.js';
import { processes, startWatched } from '../../support/nats-processes.js';
import { endless, ties } from '../../support/nats-scenarios.js';
import { eventually, natsServerProgram, startNats, startWorker } from '../../support/nats.js';

const SECRET = 'hush-4f7a';
const PLAIN = { jetStream: false };

function run(flags, env = {}, files = {}) {
  return spindle(['run', 's.json', '--workers', '1', ...flags], { cwd: scratch({ 's.json': ties(), ...files }), env });
}

/** Connects as a run or a worker would. */
async function tryConnect(options, env = {}) {
  try {
    await (await NatsBus.connect(accessOf(options, env), 'test')).close();
    return 'let in';
  } catch (error) {
    return error.message;
  }
}

function jwt(issuer, subject, nats) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
  const signed = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(claims)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

describe("the user's own server", () => {
  it('takes a token, which no output and no arguments show', async () => {
    const { url, port } = await startNats(`authorization { token: "${SECRET}" }`, PLAIN);
    const withToken = `nats://${SECRET}@127.0.0.1:${port}`;
    const workers = await Promise.all([
      startWorker(withToken),
      startWorker(url, { env: { SPINDLE_NATS_TOKEN: SECRET } }),
    ]);
    const args = ['run', 's.json', '--nats', withToken, '--remote', '2', '--workers', '1', '--trace', 't'];
    const coordinator = startWatched(args, { 's.json': endless() });
    await eventually(coordinator.hasWritten);
    const pids = [coordinator, ...workers]
      .map(({ child }) => child.pid)
      .concat(coordinator.children().map(({ pid }) => pid));
    const listed = processes().filter(({ pid }) => pids.includes(pid));
    expect(listed).toHaveLength(4);
    workers[0].child.kill('SIGTERM');
    expect((await coordinator.done).status).toBe(3);
    const refused = await run(['--nats', `nats://${SECRET}-wrong@127.0.0.1:${port}`], { SPINDLE_DEBUG: '1' });
    expect(refused).toMatchObject({ status: 3, stderr: expect.stringContaining('it refused the credentials') });
    expect(JSON.stringify([listed, refused, [coordinator, ...workers].map(({ output }) => output)])).not.toContain(
      SECRET,
    );
  });

  it('takes a user and a password, and a refusal to publish is named', async () => {
    const users = `[{ user: ann, password: "${SECRET}" }, { user: bob, password: b, permissions: { publish: "other" } }]`;
    const { url, port } = await startNats(`authorization { users: ${users} }`, PLAIN);
    expect((await run(['--nats', url], { SPINDLE_NATS_USER: 'ann', SPINDLE_NATS_PASSWORD: SECRET })).status).toBe(0);
    expect(await tryConnect({ nats: `nats://ann:${SECRET}@127.0.0.1:${port}` })).toBe('let in');
    expect(await tryConnect({ nats: url })).toContain('it refused the credentials');
    const { status, stderr } = await run(['--nats', url], { SPINDLE_NATS_USER: 'bob', SPINDLE_NATS_PASSWORD: 'b' });
    expect([status, stderr]).toEqual([3, expect.stringContaining('Permissions Violation for Publish to "spindle.')]);
  });

  it('takes a credentials file, however its lines end', async () => {
    const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
    const limits = { subs: -1, data: -1, payload: -1 };
    const accountJwt = jwt(operator, account, { type: 'account', limits: { ...limits, conn: -1 } });
    const settings = [
      `operator: "${jwt(operator, operator, { type: 'operator' })}"`,
      `resolver: MEMORY`,
      `resolver_preload: { ${account.getPublicKey()}: "${accountJwt}" }`,
    ];
    const { url } = await startNats(settings.join('\n'), PLAIN);
    const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------`;
    const userJwt = block('NATS USER JWT', jwt(account, user, { type: 'user', ...limits }));
    const credsOf = (key) => `${userJwt}\n\n${block('USER NKEY SEED', Buffer.from(key.getSeed()))}`;
    const creds = credsOf(user);
    expect(await run(['--nats', url, '--nats-creds', 'user.creds'], {}, { 'user.creds': creds })).toMatchObject({
      status: 0,
    });

    const windows = Buffer.from(`\ufeff${creds.replaceAll('\n', '  \r\n')}`, 'utf16le');
    const folder = scratch({ windows, stranger: credsOf(nkeys.createUser()) });
    expect(await tryConnect({ nats: url, natsCreds: join(folder, 'windows') })).toBe('let in');
    expect(await tryConnect({ nats: url, natsCreds: join(folder, 'stranger') })).toContain(
      'it refused the credentials',
    );
  });

  it('takes an NKey seed', async () => {
    const user = nkeys.createUser();
    const { url } = await startNats(`authorization { users: [{ nkey: ${user.getPublicKey()} }] }`, PLAIN);
    expect(await tryConnect({ nats: url, natsCreds: join(scratch({ seed: user.getSeed() }), 'seed') })).toBe('let in');
  });

  it('takes TLS, with both ends verified', async () => {
    const folder = scratch();
    const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test';
    const names = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert];
    const { status, error, stderr } = spawnSync('openssl', [...request.split(' '), ...names], { encoding: 'utf8' });
    expect(error, 'This test needs openssl (on Debian: sudo apt-get install openssl)').toBeUndefined();
    expect(status, stderr).toBe(0);
    const { port } = await startNats(
      `tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", verify: true }`,
      PLAIN,
    );
    const nats = `tls://127.0.0.1:${port}`;
    const env = { SPINDLE_NATS_CA: cert, SPINDLE_NATS_CERT: cert, SPINDLE_NATS_KEY: key };
    expect(await run(['--nats', nats], env)).toMatchObject({ status: 0, stderr: '' });
    expect(await tryConnect({ nats })).toMatch(/self.signed certificate; name its authority in SPINDLE_NATS_CA/);
    expect(await tryConnect({ nats }, { SPINDLE_NATS_CA: cert })).toMatch(/^Cannot connect/);
    expect(await tryConnect({ nats: `tls://localhost:${port}` }, env)).toMatch(/^Cannot connect/);
    const plain = await startNats('', PLAIN);
    expect(await tryConnect({ nats: `tls://127.0.0.1:${plain.port}` })).toContain("server does not support 'tls'");

    // As `handshake_first` does, which older servers lack: TLS before a word is said, and a hang-up if it does not come.
    const options = { cert: readFileSync(cert), key: readFileSync(key), handshakeTimeout: 500 };
    const front = createTlsServer(options, (client) => {
      const server = connect(plain.port, '127.0.0.1');
      server.once('data', (info) => {
        client.write(String(info).replace('{', '{"tls_required":true,'));
        server.pipe(client).pipe(server);
      });
      for (const socket of [client, server]) socket.on('error', () => undefined).on('close', () => server.destroy());
    }).on('tlsClientError', (_, socket) => socket.destroy());
    const first = `tls://127.0.0.1:${await listening(front)}`;
    expect(await run(['--nats', first], { SPINDLE_NATS_CA: cert })).toMatchObject({ status: 0, stderr: '' });
    expect(await tryConnect({ nats: first })).toContain('name its authority in SPINDLE_NATS_CA');
  });
});

it('a private server lets in only those with its own random token', async () => {
  const program = await natsServerProgram();
  const both = [startPrivateServer(program, true), startPrivateServer(program, false)];
  try {
    const [one, other] = await Promise.all(both.map(({ access }) => access()));
    const nats = `127.0.0.1:${one.port}`;
    const answers = await Promise.all(
      [one, other, {}].map(({ token }) => tryConnect({ nats }, { SPINDLE_NATS_TOKEN: token })),
    );
    expect(answers.map((answer) => answer === 'let in')).toEqual([true, false, false]);
    const { folder, process } = both[0].server;
    expect(process.child.spawnargs.join(' ')).not.toContain(one.token);
    expect([readdirSync(folder).includes('server.conf'), statSync(folder).mode & 0o077]).toEqual([true, 0]);
  } finally {
    await Promise.all(both.map(({ server }) => server.stop()));
  }
});
