import { Option, type Command } from 'commander';
import type { SolveOptions } from '../../study/solve/solve.js';
import { EXIT, interruptible } from '../exit.js';
import { engineOption, repeated, warn, wholeNumber, withScenarioFlags, withWorkerFlags } from '../flags.js';
import { withProgress } from '../progress.js';
import { writeJsonList } from '../json-list.js';

async function run(path: string, flags: SolveOptions & { readonly json?: boolean }): Promise<void> {
  const { solve } = await import('../../study/solve/solve.js');
  const solution = await interruptible((signal) =>
    withProgress('Solving', (onProgress) => solve(path, { ...flags, signal, onProgress, onWarning: warn })),
  );
  const { runs, ...answer } = solution;
  const results = runs.filter(({ point }) => point[answer.paths[0]] === answer.value).map(({ result }) => result);
  const [warning] = results.flatMap(({ warnings }) => warnings);
  const [violation] = results.flatMap(({ violations }) => violations);
  if (warning) warn(`at ${answer.value}, ${warning.message}`);
  if (violation) warn(`at ${answer.value}, there is a violation (${violation.kind}): ${violation.message}`);
  process.exitCode = answer.value === null || violation ? EXIT.finding : EXIT.done;
  if (!flags.json) return void process.stdout.write((await import('../solve-table.js')).solveTable(solution));
  if (!answer.isMonotonic) warn('the points are not monotonic, so a better value may lie between those tried');
  process.stdout.write(`${JSON.stringify(answer).slice(0, -1)},"runs":`);
  writeJsonList(runs);
  process.stdout.write('}\n');
}

export function addSolveCommand(program: Command): void {
  withWorkerFlags(
    withScenarioFlags(
      program.command('solve').description('find the least or greatest value that meets some conditions'),
    )
      .addOption(
        new Option('--min <path=low..high>', 'the key to make least, as drives.disk.count=1..48').conflicts('max'),
      )
      .option('--max <path=low..high>', 'the key to make greatest, as workloads.load.rate=1.0..100')
      .option('--where <condition>', "what must hold, as 'total.latencyMs.p99 < 200' (repeatable)", repeated)
      .option('--seeds <n>', 'it must hold on this many seeds, counting up (default: 1)', wholeNumber(1))
      .option('--json', 'print the answer and every run, as JSON')
      .addOption(engineOption()),
  ).action(run);
}
