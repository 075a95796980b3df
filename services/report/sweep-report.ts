import { InputError } from '../../shared/errors.js';
import type { Output } from '../../shared/outputs.js';
import type { SweepSummary } from '../sweep/summary.js';

export function writeSweepReport(_output: Output, _summary: SweepSummary): void {
  throw new InputError('--report is not built yet');
}
