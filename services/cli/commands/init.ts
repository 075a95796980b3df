import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { errorCode, InputError, MachineryError, reasonOf } from '../../../shared/errors.js';
import { packagePath } from '../../../shared/package.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';

const EXTENSION = '.yaml';

function examples(): string[] {
  return readdirSync(packagePath('examples'))
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
}

function textOf(example: string): string {
  return readFileSync(packagePath('examples', example + EXTENSION), 'utf8');
}

async function init(given: string, { list, output }: { list?: boolean; output?: string }): Promise<void> {
  if (list) {
    const { table } = await import('../table.js');
    const rows = examples().map((name) => [name, textOf(name).split('\n', 1)[0].replace(/^#\s*/, '')]);
    return void process.stdout.write(`${table(['Example', ''], rows, 2)}\n`);
  }
  const example = given.toLowerCase().replace(/\.ya?ml$/, '');
  if (!examples().includes(example))
    throw new InputError(`There is no example ${quoted(given)}; ${suggestion(example, examples())}`);
  if (output === '-') return void process.stdout.write(textOf(example));
  const file = output ?? example + EXTENSION;
  try {
    writeFileSync(file, textOf(example), { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) === 'EEXIST')
      throw new InputError(`${file} already exists, and is left as it was; name another file with --output`);
    const message = `Cannot write ${file}: ${reasonOf(error)}`;
    throw errorCode(error) === 'ENOSPC' ? new MachineryError(message) : new InputError(message);
  }
  process.stdout.write(`Wrote ${file}. Run it with: spindle run ${file}\n`);
}

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a commented example scenario to start from')
    .argument('[example]', 'which one', 'dual-port')
    .option('--list', 'list the examples')
    .option('-o, --output <file>', 'where to write it, or - for standard output (default: EXAMPLE.yaml)')
    .action(init);
}
