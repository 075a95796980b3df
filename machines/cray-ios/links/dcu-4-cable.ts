import { CABLE_NS } from '../../common/parallel-head-drive/cable.js';

/** Joins a DCU-4 to a DD-29. It carries the messages of any parallel-head drive. */
export const DCU_4_CABLE = { kind: 'dcu4-cable', latencyNs: CABLE_NS };
