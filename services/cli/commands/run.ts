import { Option, type Command } from 'commander';
import { InputError } from '../../../shared/errors.js';
import { PLACEMENTS } from '../../cluster/placement.js';
import { simulate, type SimulateOptions } from '../../study/simulate.js';
import type { ScenarioOptions } from '../../scenario/parse.js';
import { EXIT, interruptible } from '../exit.js';
import {
  durationFlag,
  engineOption,
  launcher,
  outputFlag,
  scenarioFor,
  warn,
  withScenarioFlags,
  withWorkerFlags,
} from '../flags.js';
import { withProgress } from '../progress.js';

interface RunFlags extends Omit<SimulateOptions, 'inspect'>, ScenarioOptions {
  readonly json?: boolean;
  readonly inspect?: boolean;
}

async function run(path: string, flags: RunFlags): Promise<void> {
  if (flags.inspect && flags.engine !== 'xstate') throw new InputError('--inspect needs --engine xstate');
  const scenario = scenarioFor(path, { ...flags, needsEnd: true });
  const result = await interruptible(async (signal) => {
    const inspector = flags.inspect
      ? await (await import('../../viewer/inspector-server.js')).openInspector(signal)
      : undefined;
    try {
      return await withProgress('Simulating', (onProgress) =>
        simulate(scenario, { ...flags, inspect: inspector?.inspect, signal, onProgress, onWarning: warn }),
      );
    } finally {
      await inspector?.close();
    }
  });
  process.exitCode = result.violations.length > 0 ? EXIT.finding : EXIT.done;
  if (flags.json) return void process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
  const { summaryOf } = await import('../summary.js');
  const overrides = [
    ...(flags.set ?? []).flatMap((set) => ['--set', set]),
    ...(flags.seed === undefined ? [] : ['--seed', String(flags.seed)]),
  ];
  process.stdout.write(summaryOf(scenario, result, [...launcher(), 'run', path, ...overrides]));
}

export function addRunCommand(program: Command): void {
  withWorkerFlags(
    withScenarioFlags(program.command('run').description('simulate a scenario and print a summary'))
      .option('--json', 'print the result alone, as JSON')
      .option('--trace <file>', 'write every message, as JSON Lines (gzipped if the name ends in .gz)', outputFlag)
      .option('--requests <file>', 'write a CSV row for each ended request', outputFlag)
      .option('--interval <duration>', 'add a timeline to the result', durationFlag)
      .option('--report <file>', 'write one self-contained HTML page', outputFlag)
      .addOption(engineOption())
      .option('--inspect', "with --engine xstate, feed the Stately inspector (a third party's page)"),
  )
    .addOption(
      new Option('--placement <how>', 'how actors are dealt to processes (default: islands)').choices(PLACEMENTS),
    )
    .action(run);
}
