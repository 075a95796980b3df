import { InputError } from '../../shared/errors.js';
import type { Inspector } from '../../shared/sim/xstate-engine.js';

export interface InspectorSession {
  readonly inspect: Inspector;
  close(): Promise<void>;
}

export function openInspector(_signal: AbortSignal): Promise<InspectorSession> {
  throw new InputError('--inspect is not built yet');
}
