import type { ChildProcess } from 'node:child_process';
import { reasonOf } from '../../../shared/errors.js';

const KEPT_CHARS = 8192;

/** A process that we started, and what became of it. */
export class ChildHandle {
  /** How it ended, as `was killed by SIGKILL`; nothing while it runs. */
  exitReason: string | undefined;
  readonly ended: Promise<string>;

  constructor(readonly child: ChildProcess) {
    let stderr = '';
    child.stderr?.setEncoding('utf8').on('data', (text: string) => (stderr = (stderr + text).slice(-KEPT_CHARS)));
    // It may die before it has read its input.
    child.stdin?.on('error', () => undefined);
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`could not run (${reasonOf(error)})`));
      child.on('exit', (status, signal) => {
        // Its last output may still be in the pipe, which a child of its own could keep open.
        setImmediate(() => {
          child.stderr?.destroy();
          const lastLine = stderr.trim().split('\n').at(-1);
          if (stderr.includes('out of memory')) resolve('ran out of memory');
          else if (signal) resolve(`was killed by ${signal}`);
          else resolve(`exited with status ${status}${lastLine ? ` (${lastLine})` : ''}`);
        });
      });
    }).then((exitReason) => (this.exitReason = exitReason));
  }

  /** Neither our workers nor our server have anything to save. */
  kill(): void {
    if (this.child.pid !== undefined) this.child.kill('SIGKILL');
  }
}
