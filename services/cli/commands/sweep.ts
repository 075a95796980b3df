import { Option, type Command } from 'commander';
import type { SweepOptions } from '../../study/sweep/sweep.js';
import { EXIT, interruptible } from '../exit.js';
import { engineOption, outputFlag, repeated, warn, wholeNumber, withScenarioFlags, withWorkerFlags } from '../flags.js';
import { writeJsonList } from '../json-list.js';
import { withProgress } from '../progress.js';

interface SweepFlags extends SweepOptions {
  readonly metric?: string[];
  readonly json?: boolean;
  readonly csv?: boolean;
}

async function run(path: string, flags: SweepFlags): Promise<void> {
  const { sweep } = await import('../../study/sweep/sweep.js');
  const { runs, summary } = await interruptible((signal) =>
    withProgress('Sweeping', (onProgress) =>
      sweep(path, {
        ...flags,
        metrics: flags.metric,
        keepRuns: flags.json === true,
        signal,
        onProgress,
        onWarning: warn,
      }),
    ),
  );
  const { violatingRuns, rows, seeds } = summary;
  if (violatingRuns > 0) warn(`there were violations in ${violatingRuns} of ${rows.length * seeds} runs`);
  process.exitCode = violatingRuns > 0 ? EXIT.finding : EXIT.done;
  const { sweepCsv, sweepTable, warningNotes } = await import('../sweep-table.js');
  if (flags.json || flags.csv) for (const note of warningNotes(summary)) warn(note);
  if (flags.json) writeJsonList(runs);
  process.stdout.write(flags.json ? '\n' : flags.csv ? sweepCsv(summary) : sweepTable(summary));
}

export function addSweepCommand(program: Command): void {
  withWorkerFlags(
    withScenarioFlags(program.command('sweep').description('run many variations of a scenario'))
      .option('--vary <path=a,b,c>', 'values to try; join those that go together with + (repeatable)', repeated)
      .option('--seeds <n>', 'runs for each point, with seeds counting up (default: 1)', wholeNumber(1))
      .option('--metric <path>', 'a figure of the result to show, as total.latencyMs.p95 (repeatable)', repeated)
      .addOption(new Option('--csv', 'print the table as CSV').conflicts('json'))
      .option('--json', 'print every run, as a JSON list')
      .option('--out <file>', 'record runs as they finish; a rerun does only the missing ones', outputFlag)
      .option('--report <file>', 'write one self-contained HTML page of plots', outputFlag)
      .option('--plot <file>', "write the first metric's plot, as SVG", outputFlag)
      .option('--log-y', 'make the y axes of --plot and --report logarithmic')
      .addOption(engineOption()),
  ).action(run);
}
