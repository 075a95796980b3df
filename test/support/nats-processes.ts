import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { onTestFinished } from 'vitest';
import { NatsBus } from '../../shared/bus/nats-bus.js';
import { scratch, start } from './cli.js';
import { eventually } from './nats.js';

/** As `ps` would list them, which a small Debian system lacks. */
function rowsFromProc() {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [stat, args] = ['stat', 'cmdline'].map((file) => readFileSync(`/proc/${pid}/${file}`, 'utf8'));
        const [state, parent] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
        return `${pid} ${parent} ${state} ${args.replace(/[\0\n]/g, ' ').trim()}`;
      } catch {
        // It has just ended.
        return [];
      }
    });
}

/** The processes that are running: all but the dead that have yet to be reaped. */
export function processes() {
  const rows =
    process.platform === 'linux'
      ? rowsFromProc()
      : execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' }).split('\n');
  return rows
    .map((row) => /^\s*(\d+)\s+(\d+)\s+(\S+)\s*(.*)$/.exec(row))
    .filter((match) => match && !match[3].startsWith('Z'))
    .map(([, pid, parent, , args]) => ({ pid: Number(pid), parent: Number(parent), args }));
}

/** An environment in which the first `count` local workers send themselves `signal`, before they have loaded. */
export function selfSignallingWorkers(signal, count = 1) {
  const script = `
    for (let turn = 0; turn < ${count} && process.argv.includes('--child'); turn++) {
      try { require('node:fs').mkdirSync(__filename + turn); } catch { continue; }
      process.kill(process.pid, '${signal}');
    }`;
  return { NODE_OPTIONS: `--require ${JSON.stringify(join(scratch({ 'signal.cjs': script }), 'signal.cjs'))}` };
}

/** Starts the command in a folder of `files`, with a temporary folder of its own, and follows what it starts. */
export function startWatched(args, files, env = {}) {
  const [cwd, temporary] = [scratch(files), scratch()];
  const command = start(args, { cwd, env: { TMPDIR: temporary, ...env } });
  const seen = new Set();
  const children = (pattern = /./) => {
    const own = processes().filter(({ parent }) => parent === command.child.pid);
    for (const { pid } of own) seen.add(pid);
    return own.filter(({ args }) => pattern.test(args));
  };
  const written = () => readdirSync(cwd).filter((name) => !(name in files));
  /** Of the children that have been seen, and of files. */
  const leftovers = () => [...processes().filter(({ pid }) => seen.has(pid)), ...readdirSync(temporary), ...written()];
  const hasWritten = () => written().some((name) => statSync(join(cwd, name), { throwIfNoEntry: false })?.size > 0);
  return { ...command, cwd, children, hasWritten, leftovers };
}

/** Resolves to how a command ended, and how many seconds from now that took. */
export async function timed({ done }) {
  const startMs = performance.now();
  return { ...(await done), seconds: (performance.now() - startMs) / 1000 };
}

/** Subscribes over a bare socket, with the protocol's own words. Gives the growing list of `{ subject, text }`. */
export async function subscribeRaw(port, subject = 'spindle.>') {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  onTestFinished(() => void socket.destroy());
  const heard = [];
  let [buffered, isSubscribed] = ['', false];
  socket.on('error', () => undefined);
  socket.on('data', (text) => {
    buffered += text;
    for (let end; (end = buffered.indexOf('\r\n')) >= 0;) {
      const words = buffered.slice(0, end).split(' ');
      const next = end + 2 + (words[0] === 'MSG' ? Number(words.at(-1)) + 2 : 0);
      if (next > buffered.length) return;
      if (words[0] === 'MSG') heard.push({ subject: words[1], text: buffered.slice(end + 2, next - 2) });
      if (words[0] === 'PING') socket.write('PONG\r\n');
      if (words[0] === 'PONG') isSubscribed = true;
      buffered = buffered.slice(next);
    }
  });
  socket.write(`CONNECT {"verbose":false}\r\nSUB ${subject} 1\r\nPING\r\n`);
  await eventually(() => isSubscribed);
  return heard;
}

/** A test's own connection to its server, and the names of the streams there. */
export async function inspect(access) {
  const bus = await NatsBus.connect(access, 'test');
  onTestFinished(() => bus.close());
  const manager = await jetstreamManager(bus.connection, { checkAPI: false });
  return { bus, manager, streams: () => manager.streams.names().next() };
}

/** The queue's consumer, once it has handed out so many jobs. */
export function delivered({ manager, streams }, count) {
  return eventually(async () => {
    const [stream] = await streams();
    const info = stream && (await manager.consumers.info(stream, 'workers').catch(() => undefined));
    return info?.delivered.consumer_seq >= count && info;
  });
}
