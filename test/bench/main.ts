// npm run bench -- [CASE…] [--disksim PATH]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { CASES, LONG_CASES } from './cases.js';

const ALL = { ...CASES, ...LONG_CASES };
const { values, positionals } = parseArgs({ options: { disksim: { type: 'string' } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(ALL, name));
if (unknown) {
  console.error(`There is no case named ${unknown}; use ${Object.keys(ALL).join(', ')}`);
  process.exit(2);
}

function verdict({ ratio, of, least, most }) {
  if (ratio === undefined) return '';
  const holds = least === undefined ? ratio <= most : ratio >= least;
  const aim = least === undefined ? `≤ ${most}` : `≥ ${least}`;
  return `${ratio.toFixed(2).padStart(6)} × ${of.padEnd(14)} aim ${aim.padEnd(6)} ${holds ? 'holds' : 'SHORT'}`;
}

console.log(`Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}\n`);
for (const name of positionals.length > 0 ? positionals : Object.keys(CASES)) {
  for (const row of await ALL[name](values))
    console.log(`${row.label.padEnd(29)}${row.measured.padEnd(32)}${verdict(row)}`);
}
