import { InputError } from '../../shared/errors.js';
import type { Output } from '../../shared/outputs.js';
import type { Result } from '../observer/result.js';
import type { Run } from '../runner/run.js';

export function writeRunReport(_output: Output, _run: Run, _result: Result): Promise<void> {
  throw new InputError('--report is not built yet');
}
