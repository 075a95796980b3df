import type { Command } from 'commander';
import type { ScenarioOptions } from '../../scenario/parse.js';
import type { AttachOptions } from '../../study/attach.js';
import { EXIT } from '../exit.js';
import { engineOption, outputFlag, repeated, scenarioFor, withScenarioFlags } from '../flags.js';

interface AttachFlags extends ScenarioOptions, Pick<AttachOptions, 'engine' | 'trace' | 'requests' | 'report'> {
  readonly host?: string[];
}

async function work(path: string, flags: AttachFlags): Promise<void> {
  const { withTerminal } = await import('../terminal.js');
  await withTerminal(async (terminal) => {
    const scenario = scenarioFor(path, flags, (text) => terminal.writeError(text));
    const { runAttach } = await import('../../study/attach.js');
    const { engine, trace, requests, report, host: hosts } = flags;
    const { findings } = await runAttach(scenario, { engine, trace, requests, report, hosts }, terminal);
    process.exitCode = findings > 0 ? EXIT.finding : EXIT.done;
  });
}

export function addAttachCommand(program: Command): void {
  withScenarioFlags(
    program.command('attach').description("be an emulator's disks: the JSON console, with the caller's own memory"),
  )
    .option('--host <name>', 'a host that the caller stands for (repeatable; default: all)', repeated)
    .option('--json', 'changes nothing: every line is JSON')
    .option('--trace <file>', 'write every message, as JSON Lines (gzipped if the name ends in .gz)', outputFlag)
    .option('--requests <file>', "write a CSV row for each ended request of the other hosts' workloads", outputFlag)
    .option('--report <file>', 'write one self-contained HTML page', outputFlag)
    .addOption(engineOption())
    .action(work);
}
