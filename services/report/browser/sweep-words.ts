import { count, figure, withInterval } from '../../../shared/text/numbers.js';
import type { PointFindings, SweepCell } from '../data.js';

export function cellInWords([mean, ci95 = null, runs]: SweepCell, seeds: number): string {
  if (mean === null) return 'no value';
  const text = ci95 === null && Number.isInteger(mean) ? count(mean) : withInterval(mean, ci95);
  return runs === undefined ? text : `${text} (${runs} of ${seeds} seeds)`;
}

export function violationsInWords(findings: PointFindings | undefined): string {
  return findings?.violations.map(([kind, times]) => `${count(times)} ${kind}`).join(', ') ?? '';
}

/** The reasons not to trust a point's figures. */
export function warningsInWords(findings: PointFindings | undefined): string[] {
  if (!findings) return [];
  const { warnings, failed, stuck, oldestStuckMs } = findings;
  return [
    ...warnings.map(([kind, workloads]) => `${kind}: ${workloads.join(', ')}`),
    ...(stuck.length > 0 ? [`unfinished after ${figure(oldestStuckMs)} ms: ${stuck.join(', ')}`] : []),
    ...(failed > 0 ? [`${count(failed)} failed`] : []),
  ];
}

/** Whether its means leave something out. Having few samples only widens their intervals. */
export function isDoubtful(findings: PointFindings | undefined): boolean {
  if (!findings) return false;
  return findings.failed > 0 || findings.stuck.length > 0 || findings.warnings.some(([kind]) => kind !== 'few-samples');
}
