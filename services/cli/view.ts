import { InputError } from '../../shared/errors.js';
import { printable } from '../../shared/text/printable.js';
import type { EngineName } from '../../shared/sim/engine.js';
import { interruptible } from './exit.js';
import { scenarioFor } from './flags.js';
import { outlineOf } from '../page/outline.js';
import type { PlacementOptions } from '../cluster/placement.js';
import type { ScenarioOptions } from '../scenario/parse.js';
import { openInspector } from '../viewer/inspector-server.js';
import type { Speed } from '../viewer/protocol.js';
import { SimulationSource } from '../viewer/sources/simulation.js';
import type { Source } from '../viewer/sources/source.js';
import { isTrace, openTrace } from '../viewer/sources/trace.js';
import { serveViewer } from '../viewer/viewer.js';

/** A seek then takes a second or two, and a revolution about as long. */
const DEFAULT_SPEED = 0.01;

export interface ViewFlags extends ScenarioOptions, Pick<PlacementOptions, 'nats' | 'natsCreds'> {
  readonly port: number;
  readonly speed?: Speed;
  readonly paused?: boolean;
  readonly engine: EngineName;
  readonly inspect?: boolean;
}

/** Refuses the flags that would have no effect on `what`. */
function refuseFlags(given: Readonly<Record<string, unknown>>, what: string): void {
  const flag = Object.keys(given).find((key) => given[key] !== undefined && given[key] !== false);
  if (flag) throw new InputError(`${flag} is for a scenario that the viewer simulates, not for ${what}`);
}

async function openSource(path: string | undefined, flags: ViewFlags, stop: AbortController): Promise<Source> {
  const { signal } = stop;
  const { set, seed, engine, inspect, nats, natsCreds } = flags;
  const simulating = { '--inspect': inspect, '--engine': engine === 'xstate' };
  if (nats !== undefined) {
    refuseFlags({ ...simulating, '--seed': seed, '--set': path === undefined && set }, 'a run on a server');
    if (path !== undefined && isTrace(path))
      throw new InputError(`${path} is a trace; with --nats, give the run's scenario or no file`);
    const outline = path === undefined ? undefined : outlineOf(scenarioFor(path, flags));
    return (await import('../viewer/sources/nats.js')).watchServer({ nats, natsCreds }, outline, stop);
  }
  if (natsCreds !== undefined) throw new InputError('--nats-creds needs --nats URL');
  if (path === undefined)
    throw new InputError('Give a scenario or a trace to view, or --nats URL to watch a run there');
  if (isTrace(path)) {
    refuseFlags({ ...simulating, '--set': set, '--seed': seed }, 'a saved trace');
    if (process.stderr.isTTY) process.stderr.write(`Reading ${printable(path)}…\n`);
    return openTrace(path, signal);
  }
  if (inspect && engine !== 'xstate') throw new InputError('--inspect needs --engine xstate');
  const scenario = scenarioFor(path, flags);
  // The inspector's page closes when the signal aborts.
  return new SimulationSource(scenario, {
    engine,
    inspect: inspect ? (await openInspector(signal)).inspect : undefined,
  });
}

/** `spindle view`. It ends only when interrupted, or when the server that it watches is lost. */
export function view(path: string | undefined, flags: ViewFlags): Promise<void> {
  return interruptible(async (signal) => {
    const leaving = new AbortController();
    signal.addEventListener('abort', () => leaving.abort(signal.reason));
    try {
      await serveViewer(await openSource(path, flags, leaving), {
        port: flags.port,
        speed: flags.speed ?? (flags.nats === undefined ? DEFAULT_SPEED : 'max'),
        isPaused: flags.paused === true,
        signal: leaving.signal,
        onListening(url) {
          process.stdout.write(`${url}\n`);
          process.stderr.write('Open that address in a browser on this machine. Ctrl-C stops the viewer.\n');
        },
      });
    } finally {
      leaving.abort();
    }
  });
}
