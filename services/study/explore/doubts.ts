import { mayHaveChecker } from '../../../shared/program/bundle.js';
import { counted } from '../../../shared/text/numbers.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Coverage } from './coverage.js';
import type { SearchSettings } from './options.js';

/** Why a search that found nothing may have shown less than it seems to. */
export function doubtsOf({ source, expect }: Scenario, { kinds }: SearchSettings, coverage: Coverage): string[] {
  const { runs, requests, failed, notes, runsCutShort, faults } = coverage;
  if (runs === 0) return ['no run was finished, so nothing was checked'];
  const idle = Object.entries(faults).filter(([, { added, nothing }]) => added === nothing);
  const hasPrograms = source.programs.length > 0;
  const hasChecker = source.programs.some(([, bundle]) => mayHaveChecker(bundle));
  const doubts = [
    requests === 0 &&
      `the scenario did no work: ${failed > 0 ? 'every request failed' : 'no request ended'}, so little was checked`,
    ...idle.map(([kind, { added }]) =>
      added === 0
        ? `${kind} never struck anything: none was added, for lack of runs or of a part that can have one`
        : `${kind} never struck anything, in ${counted(added, 'fault')}`,
    ),
    hasPrograms && !hasChecker && 'no program exports a checker, so nothing checked what the programs promise',
    hasChecker && notes === 0 && 'no program made a note, so its checker saw nothing',
    expect.length > 0 && !kinds.includes('expectation') && 'expect was not checked; add expectation to --kinds',
    runsCutShort > 0 && `${counted(runsCutShort, 'run')} would not end or overloaded, and had to be cut short`,
  ];
  return doubts.filter((doubt) => doubt !== false);
}
