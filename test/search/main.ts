// npm run search -- [REGEX] [--runs N] [--seed N] [--faults A,B] [--workers N]
import { parseArgs } from 'node:util';
import { explore } from '../../index.js';
import { count } from '../../shared/text/numbers.js';
import { SOUND } from './sound.js';

/** A case is searched in pieces, with seeds counting up, so that `--seed` can take up where it stopped. */
const PIECE_RUNS = 5000;

const text = { type: 'string' };
const { values, positionals } = parseArgs({
  options: { runs: text, seed: text, faults: text, workers: text },
  allowPositionals: true,
});
const names = Object.keys(SOUND).filter((name) => new RegExp(positionals[0] ?? '').test(name));
if (names.length === 0) {
  console.error(`No case matches; there are ${Object.keys(SOUND).join(', ')}`);
  process.exit(2);
}
const number = (key) => (values[key] === undefined ? undefined : Number(values[key]));

async function searchPiece(name, seed, runs) {
  const before = process.cpuUsage();
  const options = { seed, runs, faults: values.faults, workers: number('workers') };
  const { found, coverage, warnings } = await explore(SOUND[name].scenario(), options);
  const { user, system } = process.cpuUsage(before);
  const sum = (key) => count(Object.values(coverage.faults).reduce((all, each) => all + each[key], 0));
  console.log(
    `${name.padEnd(24)} seed ${seed}: ${count(coverage.runs)} runs, ${sum('added')} faults, ${sum('torn')} torn, ` +
      `${sum('recovery')} in recovery, ${((user + system) / 1e6).toFixed(1)} s`,
  );
  for (const warning of warnings) console.log(`  warning: ${warning}`);
  for (const find of found) console.log(`  ${find.kind}: ${find.message}\n  ${JSON.stringify(find.scenario)}`);
  if (found.length > 0) process.exitCode = 1;
  return coverage.runs;
}

let total = 0;
for (const name of names) {
  let seed = number('seed') ?? 1;
  for (let left = number('runs') ?? SOUND[name].runs; left > 0; left -= PIECE_RUNS) {
    try {
      total += await searchPiece(name, seed++, Math.min(left, PIECE_RUNS));
    } catch (error) {
      console.log(`${name}: ${error.message}`);
      process.exitCode = 1;
    }
  }
}
console.log(`${count(total)} runs in all`);
