import { counted, figure } from '../../shared/text/numbers.js';
import { shortPath } from '../../shared/text/short-path.js';
import type { SolvePoint } from '../study/solve/points.js';
import type { Solution } from '../study/solve/solve.js';
import { table, wrap } from './table.js';

function verdict({ holds, overloaded, failure }: SolvePoint): string {
  if (holds) return 'holds';
  return overloaded.length > 0 || failure?.message.includes('overloaded') ? 'overload' : 'fails';
}

function answerOf({ value, goal, paths, points }: Solution): string {
  const [key, best] = [paths.join('+'), goal === 'min' ? 'least' : 'greatest'];
  if (value !== null) return `The ${best} ${key} that holds is ${value}.`;
  return `No ${key} that was tried holds, from ${points[0].value} to ${points[points.length - 1].value}.`;
}

function limitOf({ limit, points, goal, seeds }: Solution): string {
  if (!limit) return `That is the end of the range, so ${goal === 'min' ? 'less' : 'more'} may do too.`;
  const failure = points.find(({ value }) => value === limit.value)?.failure;
  const seed = seeds > 1 ? `, with seed ${failure?.seed}` : '';
  return `At ${limit.value}${seed}, ${failure?.message}. ${limit.bottleneck ?? ''}`.trimEnd();
}

function doubtOf({ isMonotonic, points, value, goal }: Solution): string {
  if (isMonotonic) return '';
  const bestFirst = goal === 'min' ? points : points.toReversed();
  const failing = bestFirst.slice(bestFirst.findIndex(({ holds }) => holds)).filter(({ holds }) => !holds);
  return (
    `The points are not monotonic: ${value} holds, but not ${failing.map((point) => point.value).join(', ')}. ` +
    'A better value may lie between those tried: sweep the range, or use more seeds or a longer run.'
  );
}

export function solveTable(solution: Solution): string {
  const { name, paths, where, seeds, points } = solution;
  const about = seeds === 1 ? 'one seed each (--seeds 5 asks more of each)' : `each with the worst of ${seeds} seeds`;
  const rows = points.map((point) => [String(point.value), verdict(point), ...point.metrics.map(figure)]);
  const sections = [
    `${name}: ${counted(points.length, 'point')} tried, ${about}`,
    table([paths.map(shortPath).join('+'), '', ...where], rows, 2),
    [answerOf(solution), limitOf(solution)].map(wrap).join('\n'),
    wrap(doubtOf(solution)),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
