import { constants } from 'node:os';

export const EXIT = { done: 0, finding: 1, badInput: 2, machinery: 3 } as const;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The user stopped the command. As in a shell, the status is 128 plus the signal's number: 130 for Ctrl-C. */
export class Interrupted extends Error {
  readonly status: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super(`Stopped by ${signal}`);
    this.status = 128 + constants.signals[signal];
  }
}

/** Runs `work` with a signal that Ctrl-C aborts, so that it can tidy up. A second Ctrl-C leaves at once. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    const interrupted = new Interrupted(signal);
    if (controller.signal.aborted) process.exit(interrupted.status);
    controller.abort(interrupted);
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
