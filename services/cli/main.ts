import { CommanderError } from 'commander';
import { errorCode, InputError, MachineryError, reasonOf } from '../../shared/errors.js';
import { printableLines } from '../../shared/text/printable.js';
import { EXIT, Interrupted } from './exit.js';
import { createProgram } from './program.js';

/** Says what went wrong, with no stack, and gives the exit status. */
function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  if (error instanceof Interrupted) return error.status;
  if (errorCode(error) === 'EPIPE') return Number(process.exitCode ?? EXIT.done);
  const isOurs = error instanceof InputError || error instanceof MachineryError || errorCode(error) !== undefined;
  const detail = process.env.SPINDLE_DEBUG && error instanceof Error ? error.stack : reasonOf(error);
  process.stderr.write(
    `spindle: ${isOurs ? '' : 'internal error (SPINDLE_DEBUG=1 shows where): '}${printableLines(String(detail))}\n`,
  );
  return error instanceof InputError ? EXIT.badInput : EXIT.machinery;
}

const quit = (error: unknown): never => process.exit(explain(error));
process.stdout.on('error', quit);
process.stderr.on('error', () => undefined);
process.on('uncaughtException', quit);

createProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = explain(error)));
