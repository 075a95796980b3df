import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { errorCode, InputError, MachineryError, reasonOf } from './errors.js';

const BUFFER_CHARS = 1 << 18;

/** Where a path leads, through symbolic links, even if nothing is there yet. */
export function realTarget(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync(path);
  const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  if (isLink) return realTarget(resolve(dirname(path), fs.readlinkSync(path)));
  return join(fs.realpathSync(dirname(path)), basename(path));
}

function identityOf(path: string): string {
  const stats = fs.statSync(path, { throwIfNoEntry: false, bigint: true });
  return stats ? `${stats.dev}:${stats.ino}` : realTarget(path);
}

/** A file that is written beside its target, and takes the target's place only when whole. A device or pipe is written directly. */
export class Output {
  private readonly target: string;
  readonly temporary: string | undefined;
  private readonly mode: number | undefined;
  private fd: number | undefined;
  private buffered = '';

  constructor(readonly path: string) {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || path.endsWith('/')) throw new Error('it is a folder');
    if (stats) fs.accessSync(path, fs.constants.W_OK);
    const direct = stats && (!stats.isFile() || resolve(path).startsWith('/dev/std'));
    this.target = direct ? path : realTarget(path);
    this.mode = stats?.mode;
    if (direct) return;
    this.temporary = join(dirname(this.target), `.spindle-${randomBytes(6).toString('hex')}.tmp`);
    fs.closeSync(fs.openSync(this.temporary, 'wx'));
    fs.unlinkSync(this.temporary);
  }

  get isRegularFile(): boolean {
    return this.temporary !== undefined;
  }

  /** Only buffers, so it is safe inside an observer. Call `drain` now and then. */
  write(text: string): void {
    this.buffered += text;
  }

  drain(): void {
    if (this.buffered.length >= BUFFER_CHARS) this.flush();
  }

  /** Works on the open file itself. */
  use(work: (fd: number) => void): void {
    try {
      work((this.fd ??= this.temporary ? fs.openSync(this.temporary, 'wx', this.mode) : fs.openSync(this.target, 'a')));
    } catch (error) {
      if (errorCode(error) === undefined || errorCode(error) === 'EPIPE') throw error;
      throw new MachineryError(`Cannot write ${this.path}: ${reasonOf(error)}`);
    }
  }

  finish(): void {
    this.flush();
    this.use((fd) => {
      this.fd = undefined;
      fs.closeSync(fd);
    });
  }

  commit(): void {
    try {
      if (this.temporary) fs.renameSync(this.temporary, this.target);
    } catch (error) {
      throw new MachineryError(`Cannot write ${this.path}: ${reasonOf(error)}`);
    }
  }

  discard(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
    if (this.temporary) fs.rmSync(this.temporary, { force: true });
  }

  private flush(): void {
    const text = this.buffered;
    this.buffered = '';
    // Gzip members may simply follow one another.
    if (text) this.use((fd) => fs.writeFileSync(fd, this.path.endsWith('.gz') ? gzipSync(text, { level: 1 }) : text));
  }
}

/** All that one command writes: checked before the work starts, and put in place together when it is done. */
export class Outputs {
  private readonly claims = new Map<string, string>();
  private readonly outputs: Output[] = [];
  private readonly pending: Output[] = [];

  constructor(inputs: readonly string[]) {
    for (const input of inputs) if (fs.existsSync(input)) this.claims.set(identityOf(input), `the input ${input}`);
  }

  /** `role` is how the user asked for it, as `--trace`. */
  add(path: string, role: string): Output {
    const output = this.claim(path, role);
    this.pending.push(output);
    return output;
  }

  /** Likewise, for a file that its owner adds to or puts in place itself. */
  claim(path: string, role: string): Output {
    try {
      if (path === '') throw new Error('the name is empty');
      const output = new Output(path);
      const claim = output.isRegularFile && this.claims.get(identityOf(path));
      if (claim) throw new Error(`it is also ${claim}; choose another file`);
      this.claims.set(identityOf(path), `the output of ${role}`);
      this.outputs.push(output);
      return output;
    } catch (error) {
      const message = `${role} cannot write ${path}: ${reasonOf(error)}`;
      throw errorCode(error) === 'ENOSPC' ? new MachineryError(message) : new InputError(message);
    }
  }

  /** Runs `work`, which may add outputs and write to them. If anything fails, no target is touched. */
  async during<T>(work: () => T | Promise<T>): Promise<T> {
    const discard = (): void => this.outputs.forEach((output) => output.discard());
    process.on('exit', discard);
    try {
      const result = await work();
      for (const output of this.pending) output.finish();
      for (const output of this.pending) output.commit();
      return result;
    } finally {
      process.off('exit', discard);
      discard();
    }
  }
}
