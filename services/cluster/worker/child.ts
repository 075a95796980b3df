import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Access } from '../../../shared/bus/access.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import type { ScenarioSource } from '../../scenario/scenario.js';
import { Session } from '../session/session.js';
import { work } from './work.js';

/** What to clear away if the parent dies. */
interface Estate {
  readonly type: 'estate';
  readonly serverPid: number | undefined;
  readonly paths: readonly string[];
}

interface Invitation {
  readonly type: 'invitation';
  readonly access: Access;
  readonly runId: string;
  readonly workerId: string;
  readonly files: ScenarioSource['files'];
}

/** A line from the parent, on standard input. */
export type Briefing = Estate | Invitation;

const TIDY_WITHIN_MS = 3000;

/**
 * A worker that a coordinator started for itself. The parent kills it when the work is over, so the end of its input
 * means that the parent has died.
 */
export async function runChild(): Promise<never> {
  // Ctrl-C and a closed terminal reach the parent too, which decides.
  for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
  const orphaned = new AbortController();
  let estate: Estate | undefined;
  let serving: Promise<void> | undefined;
  for await (const line of createInterface({ input: process.stdin })) {
    const briefing = JSON.parse(line) as Briefing;
    if (briefing.type === 'estate') estate = briefing;
    else serving = serve(briefing, orphaned.signal).catch(rethrowUnless(orphaned.signal));
  }
  orphaned.abort();
  if (estate?.serverPid === undefined) await Promise.race([serving, sleep(TIDY_WITHIN_MS)]);
  else killIfAlive(estate.serverPid);
  for (const path of estate?.paths ?? []) rmSync(path, { recursive: true, force: true, maxRetries: 5 });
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
    // Another orphan was quicker.
  }
}

async function serve({ access, runId, workerId, files }: Invitation, signal: AbortSignal): Promise<void> {
  const bus = await NatsBus.connect(access, 'worker');
  const session = new Session(bus, { runId, workerId, patienceMs: Infinity, signal });
  await session.serve((job) => work(bus, session, job, new Map(files)));
  bus.lost.throwIfAborted();
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  await (await import('../file-store.js')).removeStreams(bus, runId);
}
