import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { errorCode, InputError } from '../../errors.js';

const ENTRY = /^(\d+)-(\d*)-[0-9a-f]+@(.*)$/;
/** Fields of /proc/PID/stat, counted from the one after the command's name. */
const STAT = { STATE: 0, START_TIME: 19 };

function statOf(pid: number): string[] | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    return stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  } catch {
    return undefined;
  }
}

/** Where the system tells, a process that is dead but not yet waited for, or another with its number, does not count. */
function isRunning(pid: number, startTime: string): boolean {
  const stat = statOf(pid);
  if (stat) return !'ZX'.includes(stat[STAT.STATE]) && stat[STAT.START_TIME] === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/**
 * Keeps a pack to one user, and lapses the moment that its process dies. Node has no `flock`, and locks that go stale
 * by age would make a restart wait. Each user adds its name to a folder, and then gives way if it finds another's there.
 */
export class PackLock {
  /** For files that are not whole yet. Whoever finds the lock stale removes them. */
  readonly scratch: string;
  private readonly folder: string;

  constructor(path: string) {
    const machine = encodeURIComponent(hostname());
    const own = `${process.pid}-${statOf(process.pid)?.[STAT.START_TIME] ?? ''}-${randomBytes(4).toString('hex')}@${machine}`;
    this.folder = `${path}.lock`;
    this.scratch = join(this.folder, own);
    mkdirSync(this.scratch, { recursive: true });
    for (const entry of readdirSync(this.folder)) {
      const match = ENTRY.exec(entry);
      if (!match || entry === own) continue;
      const [, pid, startTime, where] = match;
      if (where === machine && !isRunning(Number(pid), startTime)) {
        rmSync(join(this.folder, entry), { recursive: true, force: true });
        continue;
      }
      this.release();
      const advice = where === machine ? '; stop that first' : ` on ${where}; if that has ended, remove ${this.folder}`;
      throw new InputError(`The pack ${path} is in use by process ${pid}${advice}`);
    }
  }

  release(): void {
    rmSync(this.scratch, { recursive: true, force: true });
    try {
      rmdirSync(this.folder);
    } catch {
      // Another user's name is in it.
    }
  }
}
