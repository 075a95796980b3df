import type { Command } from 'commander';
import type { EngineName } from '../../../shared/sim/engine.js';
import type { ScenarioOptions } from '../../scenario/parse.js';
import { EXIT, Interrupted } from '../exit.js';
import { engineOption, scenarioFor, withScenarioFlags } from '../flags.js';

/**
 * Standard input. Ctrl-C is caught only while we wait: a command runs without yielding, so then the signal must be left
 * to end the process itself. No file is open at either time.
 */
async function* typed(): AsyncGenerator<Uint8Array> {
  const leave = (): never => process.exit(new Interrupted('SIGINT').status);
  process.on('SIGINT', leave);
  for await (const chunk of process.stdin) {
    process.off('SIGINT', leave);
    yield chunk as Uint8Array;
    process.on('SIGINT', leave);
  }
}

async function work(path: string, flags: ScenarioOptions & { json?: boolean; engine: EngineName }): Promise<void> {
  const scenario = scenarioFor(path, flags);
  const { runSession } = await import('../../simulation/console/session.js');
  const [json, interactive] = [flags.json === true, process.stdin.isTTY];
  if (interactive && !json) process.stderr.write('Type help for the commands, and Ctrl-D to leave.\n');
  const { findings, refusals } = await runSession(scenario, {
    json,
    interactive,
    engine: flags.engine,
    input: typed(),
    print: (text) => process.stdout.write(text),
    printError: (text) => process.stderr.write(text),
  });
  // A program that reads JSON, or someone typing, has seen each refusal; a script's author might not.
  process.exitCode = findings > 0 ? EXIT.finding : refusals > 0 && !json && !interactive ? EXIT.badInput : EXIT.done;
}

export function addConsoleCommand(program: Command): void {
  withScenarioFlags(
    program.command('console').description("work a host's registers, by hand or from a script on standard input"),
  )
    .option('--json', 'answer each command with one line of JSON')
    .addOption(engineOption())
    .action(work);
}
