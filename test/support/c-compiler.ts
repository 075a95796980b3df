import { execFileSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { packagePath } from '../../shared/package.js';
import { install, onPath } from './system-programs.js';

const STRICT = ['-std=c99', '-pedantic', '-Wall', '-Wextra', '-Wconversion', '-Wshadow', '-Werror', '-O2'];

/** Compiles one of the package's C files into `folder`, and gives the program's path. It installs Debian's gcc if need be. */
export function compile(source, folder) {
  const find = () => onPath(['cc', 'gcc', 'clang'], process.env);
  const problem = find() ? undefined : install('gcc libc6-dev', process.env);
  if (!find()) throw new Error(`This needs a C compiler, and ${problem ?? 'there is no cc on PATH'}.`);
  const program = join(folder, basename(source, '.c'));
  execFileSync(find(), [...STRICT, '-o', program, packagePath(source)], { encoding: 'utf8' });
  return program;
}
