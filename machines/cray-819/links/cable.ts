import { CABLE_NS } from '../../common/parallel-head-drive/cable.js';

/** Between the controller and a unit. Its messages are those of every parallel-head drive. */
export const CABLE = { kind: 'cray819-cable', latencyNs: CABLE_NS };
