import * as z from 'zod';
import type { ControllerType, DriveType, HostType } from '../../machines/common/family.js';
import { duration, oneOf, text, whole } from '../../machines/common/keys.js';
import { DRIVE_KEYS } from './drives.js';
import { LIMITS } from './scenario.js';

/** The keys of a host, a controller and a drive of each type. */

const TYPE = z.string().describe('Its model; `spindle models` lists them');
const GROUP = 'Makes a group of this many, named NAME0, NAME1 and so on';
const COUNT = `a whole number from 1 to ${LIMITS.actors}, or auto`;
const AUTO_COUNT = z
  .union([whole(1, LIMITS.actors), oneOf(['auto'])], { error: COUNT })
  .optional()
  .describe(`${GROUP}; auto is the fewest that can hold the drives`);

export const HOST_KEYS = {
  type: TYPE,
  count: AUTO_COUNT,
  interruptLatency: duration().optional().describe('How long its driver takes to answer an interrupt'),
  interruptCost: duration().default(0).describe('Processor time for each interrupt, served one at a time'),
};

export const CONTROLLER_KEYS = {
  type: TYPE,
  count: AUTO_COUNT,
  host: text("a host's name").describe('The host that it is attached to, or a group of hosts'),
};

export const COMMON_DRIVE_KEYS = {
  type: TYPE,
  count: whole(1, LIMITS.actors).optional().describe(GROUP),
  ...DRIVE_KEYS,
};

export function hostKeys({ options }: HostType): typeof HOST_KEYS {
  return { ...HOST_KEYS, ...options };
}

export function controllerKeys({ secondHost, options }: ControllerType): typeof CONTROLLER_KEYS {
  const second = secondHost && {
    [secondHost.key]: text("a host's name").optional().describe(`A ${secondHost.type} that shares it with its host`),
  };
  return { ...CONTROLLER_KEYS, ...second, ...options };
}

export function driveKeys({ options }: DriveType): typeof COMMON_DRIVE_KEYS {
  return { ...COMMON_DRIVE_KEYS, ...options };
}
