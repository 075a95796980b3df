import { InputError } from '../../shared/errors.js';
import { ENGINE_NAMES, type EngineName } from '../../shared/sim/engine.js';
import { durationNsOf, type Duration } from '../../shared/sim/time.js';
import type { Inspector } from '../../shared/sim/xstate-engine.js';
import type { Scenario } from '../scenario/scenario.js';

export interface SimulationOptions {
  /** By default `compiled`. Both give the same digest. */
  readonly engine?: EngineName;
  /** Adds a timeline to the result, with bins this wide. */
  readonly interval?: Duration;
  /** With the `xstate` engine, takes XState's inspection events. */
  readonly inspect?: Inspector;
}

export function checkOptions(
  scenario: Scenario,
  { engine = 'compiled', interval, inspect }: SimulationOptions,
): { engine: EngineName; intervalNs: number | null } {
  if (!Array.isArray(scenario?.hosts))
    throw new InputError('Give a checked scenario, from loadScenario or parseScenario');
  if (!ENGINE_NAMES.includes(engine))
    throw new InputError(`The engine must be ${ENGINE_NAMES.join(' or ')}, not ${String(engine)}`);
  if (inspect && engine !== 'xstate') throw new InputError('--inspect needs --engine xstate');
  const intervalNs = interval === undefined ? null : durationNsOf(interval);
  if (intervalNs === 0) throw new InputError('--interval must be a duration above zero');
  return { engine, intervalNs };
}
