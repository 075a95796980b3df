import type { Command } from 'commander';
import type { EngineName } from '../../../shared/sim/engine.js';
import type { ScenarioOptions } from '../../scenario/parse.js';
import { EXIT } from '../exit.js';
import { engineOption, scenarioFor, withScenarioFlags } from '../flags.js';

async function work(path: string, flags: ScenarioOptions & { json?: boolean; engine: EngineName }): Promise<void> {
  const { withTerminal } = await import('../terminal.js');
  await withTerminal(async (terminal, interactive) => {
    const scenario = scenarioFor(path, flags, (text) => terminal.writeError(text));
    const { runConsole } = await import('../../simulation/console/session.js');
    const json = flags.json === true;
    const { findings, refusals } = await runConsole(scenario, flags.engine, terminal, { json, interactive });
    // A program that reads JSON, or someone typing, has seen each refusal; a script's author might not.
    process.exitCode = findings > 0 ? EXIT.finding : refusals > 0 && !json && !interactive ? EXIT.badInput : EXIT.done;
  });
}

export function addConsoleCommand(program: Command): void {
  withScenarioFlags(
    program.command('console').description("work a host's registers, by hand or from a script on standard input"),
  )
    .option('--json', 'answer each command with one line of JSON')
    .addOption(engineOption())
    .action(work);
}
