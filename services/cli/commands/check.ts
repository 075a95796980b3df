import type { Command } from 'commander';
import { Outputs } from '../../../shared/outputs.js';
import { addImageOutputs } from '../../simulation/images.js';
import { endlessWorkload, type ScenarioOptions } from '../../scenario/parse.js';
import { inputsOf } from '../../scenario/scenario.js';
import { scenarioFor, warn, withScenarioFlags } from '../flags.js';

async function check(path: string, flags: ScenarioOptions & { json?: boolean }): Promise<void> {
  const scenario = scenarioFor(path, flags);
  // Claims them as a run would, and writes nothing.
  addImageOutputs(new Outputs(inputsOf(scenario)), scenario);
  const endless = endlessWorkload(scenario);
  if (endless)
    warn(`${path}: workloads.${endless} has no end, so only the console can use this scenario until it has a duration`);
  const { source: _source, warnings: _warnings, ...expanded } = scenario;
  const { listingOf } = await import('../listing.js');
  process.stdout.write(flags.json ? `${JSON.stringify(expanded, null, 2)}\n` : listingOf(scenario));
}

export function addCheckCommand(program: Command): void {
  withScenarioFlags(program.command('check').description('validate a scenario and print its expanded topology'))
    .option('--json', 'print the expanded scenario as JSON')
    .action(check);
}
