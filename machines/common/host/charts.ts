import type { AnyStateMachine } from 'xstate';
import { pathRecoveryMachine } from './path-recovery.js';
import { powerMachine } from './power.js';
import { programMachine } from './program.js';
import { queueMachine } from './queue.js';
import { streamMachine } from './stream.js';

export const HOST_CHARTS: readonly AnyStateMachine[] = [
  queueMachine,
  streamMachine,
  pathRecoveryMachine,
  powerMachine,
  programMachine,
];
