import type { AnyStateMachine } from 'xstate';
import { controllerPowerMachine } from './controller-power.js';
import { armMachine } from './drive/arm.js';
import { conditionsMachine } from './drive/conditions.js';
import { portMachine } from './drive/port.js';
import { PARALLEL_HEAD_CHARTS } from './parallel-head-drive/drive.js';
import { HOST_CHARTS } from './host/charts.js';
import { uplinkQueueMachine } from './host/uplink-queue.js';
import { uplinkMachine } from './uplink/uplink.js';

/** The charts that families share. */
export const COMMON_CHARTS: readonly AnyStateMachine[] = [
  armMachine,
  conditionsMachine,
  portMachine,
  controllerPowerMachine,
  ...PARALLEL_HEAD_CHARTS,
  ...HOST_CHARTS,
  uplinkMachine,
  uplinkQueueMachine,
];
