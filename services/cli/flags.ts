import { InvalidArgumentError, Option, type Command } from 'commander';
import { reasonOf } from '../../shared/errors.js';
import { ENGINE_NAMES } from '../../shared/sim/engine.js';
import { parseDuration } from '../../shared/sim/time.js';
import { printableLines } from '../../shared/text/printable.js';
import { loadScenario, type ScenarioOptions } from '../scenario/parse.js';
import { LIMITS, type Scenario } from '../scenario/scenario.js';

/** Flags that several commands share. */

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(
      `Give a whole number${max === Number.MAX_SAFE_INTEGER ? `, ${min} or more` : ` from ${min} to ${max}`}.`,
    );
  };
}

/** Parses to nanoseconds. */
export function durationFlag(text: string): number {
  try {
    return parseDuration(text);
  } catch (error) {
    throw new InvalidArgumentError(`${reasonOf(error)}.`);
  }
}

/** Standard output has the result, and a file named `-` is never what was meant. */
export function outputFlag(path: string): string {
  if (path !== '-') return path;
  throw new InvalidArgumentError("Give a file's name; /dev/stdout mixes it with the result.");
}

export function withScenarioFlags(command: Command, seedDoes = "override the scenario's seed"): Command {
  return command
    .argument('<scenario>', 'a YAML or JSON file')
    .option('--set <path=value>', 'override a key, as workloads.batch.sectors=8 (repeatable)', repeated)
    .option('--seed <n>', seedDoes, wholeNumber(0));
}

export function engineOption(): Option {
  return new Option('--engine <name>', "xstate runs every chart on XState's own interpreter")
    .choices(ENGINE_NAMES)
    .default('compiled');
}

export function withServerFlags(command: Command): Command {
  return command
    .option('--nats <url>', 'use this NATS server')
    .option('--nats-creds <file>', 'credentials for that server');
}

export function withWorkerFlags(command: Command): Command {
  return withServerFlags(command)
    .option('--workers <n>', 'use this many local processes, over NATS', wholeNumber(1, LIMITS.processes))
    .option('--remote <n>', 'use this many workers started with `spindle worker`', wholeNumber(1, LIMITS.processes));
}

/** How a command for the user to copy begins. Under npm, `spindle` itself is not on their PATH. */
export function launcher(): string[] {
  return process.env.npm_command ? ['npx', 'spindle'] : ['spindle'];
}

function printError(text: string): void {
  process.stderr.write(text);
}

/** Loads the scenario that a command names, and prints its warnings. */
export function scenarioFor(path: string, { set, seed, needsEnd }: ScenarioOptions, print = printError): Scenario {
  const scenario = loadScenario(path, { set, seed, needsEnd });
  for (const warning of scenario.warnings) warn(warning, print);
  return scenario;
}

export function warn(message: string, print = printError): void {
  print(`spindle: warning: ${printableLines(message)}\n`);
}
