import type { PortName } from '../../../shared/sim/facts.js';
import { fields, flag } from '../../common/keys.js';
import type { DriveSpec } from '../../common/spec.js';

/** The port enable switches of every drive in HR-0077. */
export interface PortEnableOptions {
  readonly portEnable: Readonly<Record<PortName, boolean>>;
}

export const PORT_ENABLE_OPTIONS = {
  portEnable: fields({
    a: flag().default(true).describe('Whether port a is on'),
    b: flag().default(true).describe('Whether port b is on'),
  })
    .default({ a: true, b: true })
    .describe("The drive's switches for its ports; one that is off acts as uncabled"),
};

export function disabledPortsOf({ cables, options }: DriveSpec<PortEnableOptions>): PortName[] {
  return cables.map(({ port }) => port).filter((port) => !options.portEnable[port]);
}
