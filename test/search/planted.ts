import { parseScenario } from '../../index.js';
import { settingsOf } from '../../services/study/explore/options.js';
import { search } from '../../services/study/explore/search.js';
import { packagePath } from '../../shared/package.js';
import { CURES, exampleProgram } from './sound.js';

/** One of the programs in planted/, on a DD-49 with one host or a group of two. */
export function planted(name, hosts = 1, rest = {}) {
  const cables = hosts === 1 ? { a: 'dcu0/0' } : { a: 'dcu0/0', b: 'dcu1/0' };
  const document = {
    duration: '2s',
    hosts: { iop: { type: 'cray-iop', count: hosts } },
    controllers: { dcu: { type: 'dcu-5', count: hosts, host: 'iop' } },
    drives: { disk: { type: 'dd-49', ...cables } },
    workloads: { work: { host: 'iop', program: `${name}.ts` } },
    ...rest,
  };
  return parseScenario(document, { name, directory: packagePath('test', 'search', 'planted') });
}

/** Scenarios with a mistake that their own run does not show, each with the options of its search. */
export const PLANTED = {
  ...Object.fromEntries(Object.keys(CURES).map((name) => [name, () => [exampleProgram(name, false), {}]])),
  'weak-checksum': () => [planted('weak-checksum'), {}],
  'late-write': () => [planted('late-write', 2), { faults: 'host-crash,host-pause' }],
  'only-copy': () => [planted('only-copy'), {}],
  'careless-recovery': () => [planted('careless-recovery'), {}],
  'rare-checkpoint': () => [planted('rare-checkpoint'), {}],
  'silent-snapshot': () => [planted('silent-snapshot'), {}],
  'skipped-journal': () => [planted('skipped-journal'), {}],
  'test-and-set': () => [planted('test-and-set', 2), { faults: 'none' }],
};

/** Searches without shrinking. Gives `runs` if it finds nothing. */
export async function runsToFind(name, { runs, ...rest }) {
  const [scenario, options] = PLANTED[name]();
  const settings = settingsOf({ ...options, ...rest });
  const shared = { name, document: scenario.source.document, settings, engine: 'compiled' };
  return (await search(scenario, shared, { runs, wallMs: Infinity }, {})).coverage.runs;
}
