import { InvalidArgumentError, type Command } from 'commander';
import { MAX_SPEED, MIN_SPEED, type Speed } from '../../viewer/protocol.js';
import { engineOption, wholeNumber, withScenarioFlags, withServerFlags } from '../flags.js';
import type { ViewFlags } from '../view.js';

const MAX_PORT = 65_535;

function speedFlag(text: string): Speed {
  if (text === 'max') return text;
  if (Number(text) >= MIN_SPEED && Number(text) <= MAX_SPEED) return Number(text);
  throw new InvalidArgumentError(`Give max, or a number from ${MIN_SPEED} to ${MAX_SPEED}, as 0.01.`);
}

export function addViewCommand(program: Command): void {
  const command = withScenarioFlags(
    program.command('view').description('watch a scenario, a saved trace or a run on NATS in a browser page'),
  );
  command.registeredArguments[0].argOptional().description = 'a scenario or a trace; may be left out with --nats';
  withServerFlags(command)
    .option('--port <n>', 'serve on this port of 127.0.0.1; 0 picks a free one', wholeNumber(0, MAX_PORT), 0)
    .option('--speed <factor>', 'virtual seconds for each real one, or max (default: 0.01; max with --nats)', speedFlag)
    .option('--paused', 'wait at the start for Play or Step')
    .addOption(engineOption())
    .option('--inspect', "with --engine xstate, feed the Stately inspector too (a third party's page)")
    .action(async (path: string | undefined, flags: ViewFlags) => (await import('../view.js')).view(path, flags));
}
