import { InputError } from '../../shared/errors.js';

/** One thing that is wrong with a scenario. */
export interface Problem {
  /** As `study.yaml:12`; empty where the message names its own place. */
  readonly place: string;
  readonly message: string;
}

export const MAX_PROBLEMS = 50;

function lineOf({ place }: Problem): number {
  return Number(/:(\d+)$/.exec(place)?.[1] ?? Number.MAX_SAFE_INTEGER);
}

/** One error with a line for each problem, in the order of the file. */
export function errorOf(problems: readonly Problem[]): InputError {
  const lines = problems
    .slice(0, MAX_PROBLEMS)
    .sort((a, b) => lineOf(a) - lineOf(b))
    .map(({ place, message }) => (place ? `${place}: ${message}` : message));
  if (problems.length > MAX_PROBLEMS) lines.push(`There are more, but only ${MAX_PROBLEMS} are shown`);
  return new InputError(lines.join('\n'));
}
