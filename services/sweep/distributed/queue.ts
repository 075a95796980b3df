import { InputError } from '../../../shared/errors.js';
import type { PlacementOptions } from '../../runner/placement.js';
import type { SweepWork } from '../job.js';

export function runOnQueue(_work: SweepWork, _options: PlacementOptions): Promise<void> {
  throw new InputError('A sweep across processes is not built yet');
}
