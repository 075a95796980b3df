import { Command } from 'commander';
import { packageVersion } from '../../shared/package.js';
import { addAttachCommand } from './commands/attach.js';
import { addCheckCommand } from './commands/check.js';
import { addConsoleCommand } from './commands/console.js';
import { addExploreCommand } from './commands/explore.js';
import { addInitCommand } from './commands/init.js';
import { addModelsCommand } from './commands/models.js';
import { addRunCommand } from './commands/run.js';
import { addSchemaCommand } from './commands/schema.js';
import { addSolveCommand } from './commands/solve.js';
import { addSweepCommand } from './commands/sweep.js';
import { addTraceCommand } from './commands/trace.js';
import { addViewCommand } from './commands/view.js';
import { addWorkerCommand } from './commands/worker.js';

/** Every command's flags. Each loads the rest of what it needs only when it is run. */
export function createProgram(): Command {
  const program = new Command('spindle')
    .description('Simulates five historic disk subsystems, register by register. Start with: spindle init')
    .version(packageVersion())
    .exitOverride();
  const commands = [
    addRunCommand,
    addCheckCommand,
    addConsoleCommand,
    addAttachCommand,
    addSweepCommand,
    addSolveCommand,
    addExploreCommand,
    addTraceCommand,
    addViewCommand,
    addWorkerCommand,
    addModelsCommand,
    addInitCommand,
    addSchemaCommand,
  ];
  for (const add of commands) add(program);
  return program;
}
