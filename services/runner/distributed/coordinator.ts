import { InputError } from '../../../shared/errors.js';
import type { PlacementResult } from '../../observer/result.js';
import type { PlacementOptions } from '../placement.js';
import type { Run } from '../run.js';

export function runDistributed(_run: Run, _options: PlacementOptions): Promise<PlacementResult> {
  throw new InputError('Running across processes is not built yet');
}
