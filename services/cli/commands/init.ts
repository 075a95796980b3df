import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import { errorCode, InputError, MachineryError, reasonOf } from '../../../shared/errors.js';
import { packagePath } from '../../../shared/package.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';
import { warn } from '../flags.js';

const EXTENSION = '.yaml';

function examples(): string[] {
  return readdirSync(packagePath('examples'))
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
}

function textOf(file: string): string {
  return readFileSync(packagePath('examples', file), 'utf8');
}

/** The programs that an example names, and what they import. */
function programFilesOf(file: string): string[] {
  const named = [...textOf(file).matchAll(/^ +program: (\S+)\.ts$|^import .* from '\.\/(\S+)\.js';$/gm)];
  return named.map((match) => `${match[1] ?? match[2]}.ts`).flatMap((name) => [name, ...programFilesOf(name)]);
}

/** Tells editors where the schema is: by a relative path if the package lies under `folder`, so that both can move. */
function schemaComment(folder: string): string {
  const schema = packagePath('dist', 'scenario.schema.json');
  const near = relative(folder, schema);
  const path = near.startsWith('..') || isAbsolute(near) ? schema : `./${near.split(sep).join('/')}`;
  return `# yaml-language-server: $schema=${/[\s\\]/.test(path) ? pathToFileURL(schema).href : path}\n`;
}

function writeNew(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) === 'EEXIST') throw alreadyExists(file);
    const message = `Cannot write ${file}: ${reasonOf(error)}`;
    throw errorCode(error) === 'ENOSPC' ? new MachineryError(message) : new InputError(message);
  }
}

function alreadyExists(file: string, where = 'name another file'): InputError {
  return new InputError(`${file} already exists, and is left as it was; ${where} with --output`);
}

async function init(given: string, { list, output }: { list?: boolean; output?: string }): Promise<void> {
  if (list) {
    const { table } = await import('../table.js');
    const rows = examples().map((name) => [
      name,
      textOf(name + EXTENSION)
        .split('\n', 1)[0]
        .replace(/^#\s*/, ''),
    ]);
    return void process.stdout.write(`${table(['Example', ''], rows, 2)}\n`);
  }
  const example = given.toLowerCase().replace(/\.ya?ml$/, '');
  if (!examples().includes(example))
    throw new InputError(`There is no example ${quoted(given)}; ${suggestion(example, examples())}`);
  const text =
    schemaComment(output === undefined || output === '-' ? '.' : dirname(output)) + textOf(example + EXTENSION);
  const programs = programFilesOf(example + EXTENSION);
  if (output === '-') {
    if (programs.length > 0) warn(`it needs ${programs.join(' and ')}, which init writes beside a file`);
    return void process.stdout.write(text);
  }
  const file = output ?? example + EXTENSION;
  // Examples share a file, so one that is there already, unchanged, will do.
  const missing = programs
    .map((name) => [join(dirname(file), name), textOf(name)])
    .filter(([path, program]) => {
      if (!existsSync(path)) return true;
      if (readFileSync(path, 'utf8') !== program) throw alreadyExists(path, 'name a file in another folder');
      return false;
    });
  const files = [[file, text], ...missing];
  for (const [path, content] of files) writeNew(path, content);
  process.stdout.write(`Wrote ${files.map(([path]) => path).join(', ')}. Run it with: spindle run ${file}\n`);
}

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a commented example scenario to start from, with its program if it has one')
    .argument('[example]', 'which one', 'dual-port')
    .option('--list', 'list the examples')
    .option('-o, --output <file>', 'where to write it, or - for standard output (default: EXAMPLE.yaml)')
    .action(init);
}
