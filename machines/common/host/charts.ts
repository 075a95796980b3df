import type { AnyStateMachine } from 'xstate';
import { queueMachine } from './queue.js';
import { streamMachine } from './stream.js';

export const HOST_CHARTS: readonly AnyStateMachine[] = [queueMachine, streamMachine];
