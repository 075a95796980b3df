import { fstatSync, readSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import {
  isMainThread,
  MessageChannel,
  receiveMessageOnPort,
  Worker,
  workerData,
  type MessagePort,
} from 'node:worker_threads';
import { errorCode, MachineryError, reasonOf } from '../../shared/errors.js';
import { commandPath } from '../../shared/package.js';
import { Stop, type Terminal } from '../simulation/console/conversation.js';
import { Interrupted } from './exit.js';

/**
 * A console command runs without yielding, and `attach` waits for the caller in the middle of an event. Node delivers
 * signals only to an idle main thread. So the command runs again in a worker thread, and the main thread only passes it
 * signals and standard input.
 */

const SIGNALS = [undefined, 'SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Places in the shared array: a counter that wakes the worker, the signal, and the bytes not yet read. */
const [WAKEUPS, SIGNAL, UNREAD] = [0, 1, 2];
const MAX_UNREAD_BYTES = 2 ** 20;
const FILE_CHUNK_BYTES = 2 ** 16;
/** With its output closed, the console waits this long in all for the rest of a piped script. */
const GRACE_MS = 1000;
const [STDIN, STDOUT, STDERR] = [0, 1, 2];

interface Link {
  readonly shared: Int32Array;
  /** Gives chunks of input, then null. A file needs none, since reading it never blocks. */
  readonly input: MessagePort | undefined;
}

class ThreadTerminal implements Terminal {
  /** How much longer, and how much more, input is still read once the output has been closed. */
  private grace: { ms: number; bytes: number } | undefined;

  constructor(private readonly link: Link) {}

  signal(): Stop['signal'] | undefined {
    return SIGNALS[Atomics.load(this.link.shared, SIGNAL)];
  }

  read(): Uint8Array | undefined {
    const { link, grace } = this;
    if (!link.input) return this.readFile();
    for (;;) {
      const wakeups = Atomics.load(link.shared, WAKEUPS);
      this.obeySignals();
      if (grace && grace.bytes <= 0) throw new Stop('SIGPIPE');
      const chunk = receiveMessageOnPort(link.input)?.message as Uint8Array | null | undefined;
      if (chunk === null) return undefined;
      if (chunk) {
        Atomics.sub(link.shared, UNREAD, chunk.length);
        if (grace) grace.bytes -= chunk.length;
        return chunk;
      }
      const startMs = performance.now();
      if (Atomics.wait(link.shared, WAKEUPS, wakeups, grace?.ms) === 'timed-out') throw new Stop('SIGPIPE');
      if (grace) grace.ms -= performance.now() - startMs;
    }
  }

  write(text: string): boolean {
    try {
      this.writeAll(STDOUT, text);
      return true;
    } catch (error) {
      if (error instanceof Stop) throw error;
      // EIO is a terminal that has hung up.
      if (!['EPIPE', 'ECONNRESET', 'EIO'].includes(errorCode(error) ?? ''))
        throw new MachineryError(`Cannot write standard output: ${reasonOf(error)}`);
      this.grace ??= { ms: GRACE_MS, bytes: MAX_UNREAD_BYTES };
      return false;
    }
  }

  writeError(text: string): void {
    try {
      this.writeAll(STDERR, text);
    } catch {
      // There is nowhere left to say so.
    }
  }

  private readFile(): Uint8Array | undefined {
    const chunk = Buffer.allocUnsafe(FILE_CHUNK_BYTES);
    const length = readSync(STDIN, chunk);
    return length > 0 ? chunk.subarray(0, length) : undefined;
  }

  private writeAll(fd: number, text: string): void {
    const bytes = Buffer.from(text);
    for (let done = 0; done < bytes.length;) {
      try {
        done += writeSync(fd, bytes, done);
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw error;
        this.obeySignals();
        Atomics.wait(this.link.shared, SIGNAL, 0, 1);
      }
    }
  }

  private obeySignals(): void {
    const signal = this.signal();
    if (signal) throw new Stop(signal);
  }
}

function relayInput(shared: Int32Array, port: MessagePort, announce: () => void): void {
  const { stdin } = process;
  const resumeWhenRead = (): void => {
    if (Atomics.load(shared, UNREAD) < MAX_UNREAD_BYTES) stdin.resume();
    else setTimeout(resumeWhenRead, 2).unref();
  };
  stdin.on('data', (chunk: Buffer) => {
    port.postMessage(chunk);
    const unread = Atomics.add(shared, UNREAD, chunk.length) + chunk.length;
    announce();
    if (unread < MAX_UNREAD_BYTES) return;
    stdin.pause();
    resumeWhenRead();
  });
  // A Ctrl-C that ended the caller has reached us too, and must be seen first.
  const end = (): void =>
    void setImmediate(() => {
      port.postMessage(null);
      announce();
    });
  stdin.on('end', end).on('error', end);
}

async function runInThread(): Promise<void> {
  const shared = new Int32Array(new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT));
  const announce = (): void => {
    Atomics.add(shared, WAKEUPS, 1);
    Atomics.notify(shared, WAKEUPS);
  };
  for (const [code, signal] of SIGNALS.entries()) {
    if (!signal) continue;
    process.on(signal, () => {
      const earlier = SIGNALS[Atomics.load(shared, SIGNAL)];
      if (signal === 'SIGINT' && earlier === signal) process.exit(new Interrupted(signal).status);
      // A closing terminal sends several, which must not stop the saving.
      if (signal === 'SIGINT' || !earlier) Atomics.store(shared, SIGNAL, code);
      announce();
    });
  }
  const channel = fstatSync(STDIN).isFile() ? undefined : new MessageChannel();
  const worker = new Worker(commandPath(), {
    argv: process.argv.slice(2),
    workerData: { shared, input: channel?.port2 } satisfies Link,
    transferList: channel ? [channel.port2] : [],
  });
  if (channel) relayInput(shared, channel.port1, announce);
  try {
    process.exitCode = await new Promise<number>((resolve, reject) => worker.on('exit', resolve).on('error', reject));
  } finally {
    if (channel) process.stdin.destroy();
  }
}

/** Runs a command's `work` with a blocking terminal. `interactive` says whether someone is typing. */
export async function withTerminal(work: (terminal: Terminal, interactive: boolean) => Promise<void>): Promise<void> {
  if (isMainThread) return runInThread();
  try {
    await work(new ThreadTerminal(workerData as Link), isatty(STDIN));
  } catch (error) {
    throw error instanceof Stop && error.signal !== 'SIGPIPE' ? new Interrupted(error.signal) : error;
  }
}
