import { statSync } from 'node:fs';
import { Halt } from '../../../shared/bus/halt.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { MachineryError } from '../../../shared/errors.js';
import { fileHash } from '../../../shared/file-hash.js';
import type { ScenarioSource } from '../../scenario/scenario.js';
import type { JobFile } from '../../worker/protocol.js';
import type { PlacementOptions, Staffing } from '../placement.js';
import { brief, Household } from './household.js';
import type { Offspring } from './offspring.js';
import { Team } from './team.js';

/** Long enough for the most processes allowed to load on one core. */
const CHILD_START_MS = 120_000;

export interface VentureOptions extends PlacementOptions {
  readonly staffing: Staffing;
  readonly inputs: ScenarioSource['files'];
  readonly hasQueue: boolean;
  /** Files to remove if the coordinator is killed. */
  readonly leftovers: readonly string[];
  readonly signal: AbortSignal | undefined;
}

/** What a run or sweep has to work with, once its workers have joined and can get its files. */
export interface Venture {
  readonly bus: NatsBus;
  readonly team: Team;
  readonly files: JobFile[];
  /** Starts one more worker on this machine. */
  addLocal(): void;
}

/** Sets up a server, workers and files around `work`, and leaves none of them behind, however it ends. */
export async function withVenture<T>(options: VentureOptions, work: (venture: Venture) => Promise<T>): Promise<T> {
  const { staffing, inputs, hasQueue, leftovers } = options;
  const household = new Household(options, hasQueue, leftovers);
  const halt = new Halt(options.signal);
  const sharesFiles = staffing.remote > 0 && inputs.length > 0;
  let [bus, team]: [NatsBus?, Team?] = [];
  try {
    const children = Array.from({ length: staffing.local }, () => household.startChild());
    // With no worker here, one is started only to tidy up after us.
    if (children.length === 0 && leftovers.length > 0) household.startChild();
    const files: JobFile[] = [];
    for (const [written, path] of inputs)
      files.push({ written, bytes: statSync(path).size, hash: sharesFiles ? await halt.race(fileHash(path)) : null });
    const connecting = household.access(halt.signal).then((access) => NatsBus.connect(access, 'coordinator'));
    bus = await halt.race(connecting).catch((error: unknown) => {
      connecting.then((late) => late.close()).catch(() => undefined);
      throw error;
    });
    halt.follow(bus.lost);
    team = new Team(bus, halt);
    const venture: Venture = { bus, team, files, addLocal: () => enlist(household.startChild(), venture, inputs) };
    await halt.race(bus.flush());
    for (const child of children) enlist(child, venture, inputs);
    await team.assemble(staffing.remote);
    // Only now are there workers to remove the streams, should this process be killed.
    if (sharesFiles) {
      const { putFiles } = await import('../../worker/store.js');
      const sources = new Map(files.map(({ hash }, index) => [hash as string, inputs[index][1]]));
      await halt.race(putFiles(bus, team.runId, sources, halt.signal));
    }
    return await work(venture);
  } catch (error) {
    // A request that fails because the server has gone is not the cause.
    throw halt.signal.aborted ? halt.signal.reason : error;
  } finally {
    halt.stop();
    if (bus && team && options.nats !== undefined && (sharesFiles || hasQueue))
      await (await import('../../worker/store.js')).removeStreams(bus, team.runId);
    team?.close();
    await bus?.close();
    await household.close();
  }
}

function enlist(offspring: Offspring, { bus, team }: Venture, files: VentureOptions['inputs']): void {
  const workerId = team.expect();
  const fail = (fate: string): void =>
    team.halt.stop(new MachineryError(`Lost worker ${offspring.child.pid} before it joined: it ${fate}`));
  const timer = setTimeout(() => team.isExpected(workerId) && fail('did not answer'), CHILD_START_MS).unref();
  brief(offspring, { type: 'invitation', access: bus.access, runId: team.runId, workerId, files });
  void offspring.ended.then(async (fate) => {
    clearTimeout(timer);
    // If the server went first, or the worker had a last word, that is heard before this returns.
    await bus.flush();
    if (team.isExpected(workerId)) fail(fate);
    else team.lose(workerId, `it ${fate}`);
  });
}
