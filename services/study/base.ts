import { dirname, resolve } from 'node:path';
import { InputError } from '../../shared/errors.js';
import { conflictOf, fieldName, withChanges } from '../scenario/changes.js';
import { documentOf, readScenarioFile, type ScenarioDocument } from '../scenario/document.js';
import { overridden } from '../scenario/overrides.js';
import { checkScenario, withOverrides, type ScenarioOptions } from '../scenario/parse.js';
import { sharedDiskRefusal, type Change, type Scenario } from '../scenario/scenario.js';
import { pathResolver, portable, reparse } from '../scenario/write.js';
import { checkOptions } from '../simulation/options.js';

/** Adds the point to a message about bad input. */
export function atPoint(set: readonly string[], error: unknown): unknown {
  if (!(error instanceof InputError) || set.length === 0) return error;
  const point = `(at the point ${set.join(' ')})`;
  return new InputError(`${error.message}${error.message.includes('\n') ? '\n' : ' '}${point}`, { cause: error });
}

/** The scenario that a study of many runs varies: a file, or an object just as it was passed. */
export class StudyBase {
  /** After `set` and `seed`. */
  readonly document: ScenarioDocument;
  readonly file: string | null;
  /** What a program changed that the document cannot say. Every point gets them too. */
  readonly changes: readonly Change[] = [];
  private readonly resolvePath: (written: string) => string;
  private readonly unchanged: Scenario | undefined;

  /** `work` is what messages call the study, as `a sweep`. */
  constructor(
    scenario: Scenario | string,
    options: ScenarioOptions,
    private readonly work: string,
  ) {
    if (typeof scenario === 'string') {
      const file = (this.file = resolve(scenario));
      this.document = withOverrides(readScenarioFile(scenario), options);
      this.resolvePath = (path) => resolve(dirname(file), path);
      return;
    }
    checkOptions(scenario, {});
    const { source } = portable(scenario);
    this.file = source.file;
    this.document = withOverrides(documentOf(source.document, source.name), options);
    this.resolvePath = pathResolver(source);
    this.changes = source.changes ?? [];
    if (this.changes.length > 0) this.unchanged = reparse(source);
  }

  /** Checks one point, whose overrides came from `flag`, to be run with that many seeds. */
  at(set: readonly string[], flag: string, seeds: number): Scenario {
    const { changes, unchanged, resolvePath, work } = this;
    try {
      const document = set.reduce((before, assignment) => overridden(before, assignment, flag), this.document);
      const parsed = checkScenario(document, { resolvePath, needsEnd: true }, this.file);
      const conflict = unchanged && conflictOf(changes, unchanged, parsed);
      if (conflict)
        throw new InputError(`${fieldName(conflict)} was changed on the object, so ${work} cannot change it too`);
      const scenario = withChanges(parsed, changes);
      const refusal = sharedDiskRefusal(scenario, work);
      if (refusal) throw new InputError(`${document.locate(refusal.path)}: ${refusal.message}`);
      if (scenario.seed > Number.MAX_SAFE_INTEGER - seeds) throw new InputError('The last seed would pass 2^53');
      return scenario;
    } catch (error) {
      throw atPoint(set, error);
    }
  }
}
