import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import type { JobKinds } from '../jobs.js';
import type { Cleanup, LocalInvitation, ParentMessage } from '../protocol.js';
import { Session } from '../session/session.js';
import { work } from './work.js';

const TIDY_WITHIN_MS = 3000;

/**
 * A worker that a coordinator started for itself. The parent kills it when the work is over, so the end of its input
 * means that the parent has died.
 */
export async function runChild(kinds: JobKinds): Promise<never> {
  // Ctrl-C and a closed terminal reach the parent too, which decides.
  for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
  const orphaned = new AbortController();
  let cleanup: Cleanup | undefined;
  let serving: Promise<void> | undefined;
  for await (const line of createInterface({ input: process.stdin })) {
    const message = JSON.parse(line) as ParentMessage;
    if (message.type === 'cleanup') cleanup = message;
    else serving = serve(message, kinds, orphaned.signal).catch(rethrowUnless(orphaned.signal));
  }
  orphaned.abort();
  if (cleanup?.serverPid === undefined) await Promise.race([serving, sleep(TIDY_WITHIN_MS)]);
  else killIfAlive(cleanup.serverPid);
  for (const path of cleanup?.paths ?? []) rmSync(path, { recursive: true, force: true, maxRetries: 5 });
  process.exit();
}

/** An error ends the process, which the parent then reports; but an orphan has to tidy up first. */
function rethrowUnless(orphaned: AbortSignal): (error: unknown) => Promise<void> {
  return async (error) => {
    await sleep(200);
    if (!orphaned.aborted) throw error;
  };
}

function killIfAlive(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // Another worker has killed it already.
  }
}

async function serve(invitation: LocalInvitation, kinds: JobKinds, signal: AbortSignal): Promise<void> {
  const { access, runId, workerId, inputs } = invitation;
  const bus = await NatsBus.connect(access, 'worker');
  const session = new Session(bus, { runId, workerId, timeoutMs: Infinity, signal });
  await session.serve((assignment) => work({ bus, session, kinds }, assignment, inputs));
  bus.lost.throwIfAborted();
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  await (await import('../streams.js')).removeStreams(bus, runId);
}
