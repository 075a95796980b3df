import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import * as spindle from '../../index.js';
import { count, counted } from '../../shared/text/numbers.js';
import { exercise } from './exercise.js';
import { DUAL_PORTED } from './rig.js';

const USAGE = `Usage: npm run exercise -- [TYPE…] [--only REGEX] [--sample N] [--seed N] [--library FILE]
  TYPE       A dual-ported drive; by default all: ${DUAL_PORTED.join(', ')}
  --only     The groups whose names match, as "drivers.*host-pause"
  --sample   That many cases for each type, drawn from --seed, instead of all
  --library  The dist/index.js of another build, to exercise that instead`;
const GROUPS_SHOWN = 4;

async function optionsOf() {
  const text = { type: 'string' };
  const options = { only: text, sample: text, seed: text, library: text, help: { type: 'boolean', short: 'h' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((type) => !DUAL_PORTED.includes(type));
  if (unknown) throw new Error(`${unknown} is not a dual-ported type of drive`);
  const whole = (key) => {
    if (values[key] !== undefined && !/^[1-9]\d*$/.test(values[key]))
      throw new Error(`--${key} needs a whole number above 0`);
    return values[key] && Number(values[key]);
  };
  return {
    help: values.help,
    types: positionals.length > 0 ? positionals : DUAL_PORTED,
    library: values.library ? await import(pathToFileURL(resolve(values.library)).href) : spindle,
    choice: { only: new RegExp(values.only ?? '.'), sample: whole('sample'), seed: whole('seed') },
  };
}

function show(failures) {
  for (const problem of new Set(failures.map((failure) => failure.problem))) {
    const own = failures.filter((failure) => failure.problem === problem);
    const names = [...new Set(own.map(({ name }) => name))];
    console.log(`  ${problem}: ${counted(own.length, 'case')} in ${counted(names.length, 'group')}`);
    for (const name of names.slice(0, GROUPS_SHOWN))
      console.log(`    ${name}, at ${own.find((each) => each.name === name).timeNs} ns`);
  }
}

function refuse(message) {
  console.error(`${message}\n${USAGE}`);
  process.exit(2);
}

const { help, types, library, choice } = await optionsOf().catch((error) => refuse(error.message));
if (help) console.log(USAGE);
else {
  let total = 0;
  for (const type of types) {
    const { cases, failures } = exercise(library, type, choice);
    total += cases;
    console.log(`${type}: ${counted(cases, 'case')}, ${counted(failures.length, 'problem')}`);
    show(failures);
    if (failures.length > 0) process.exitCode = 1;
  }
  if (total === 0) refuse('No group has such a name.');
  console.log(`${count(total)} in all`);
}
