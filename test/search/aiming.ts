// Prints the mean runs to a find for each planted mistake, aimed and uniform, as JSON Lines: [SEEDS] [NAME…]
import { settingsOf } from '../../services/study/explore/options.js';
import { search } from '../../services/study/explore/search.js';
import { PLANTED } from './planted.js';

/** A search that reaches this counts as having found it then, which flatters it. */
const MOST_RUNS = 1000;

const [seeds = '10', ...names] = process.argv.slice(2);
for (const name of names.length > 0 ? names : Object.keys(PLANTED)) {
  const [scenario, options] = PLANTED[name]();
  const row = { name };
  for (const how of process.env.ONLY_AIMED ? ['aimed'] : ['aimed', 'uniform']) {
    row[how] = [];
    for (let seed = 1; seed <= Number(seeds); seed++) {
      const settings = settingsOf({ ...options, seed, uniform: how === 'uniform' });
      const shared = { name, document: scenario.source.document, settings, engine: 'compiled' };
      row[how].push((await search(scenario, shared, { runs: MOST_RUNS, wallMs: Infinity }, {})).coverage.runs);
    }
  }
  console.log(JSON.stringify(row));
}
