import type { DriveModel } from './dcu-5/model.js';
import { DD_39 } from './dd-39/dd-39.js';
import { DD_49 } from './dd-49/dd-49.js';

/** The drives of a DCU-5, by type. */
export const DCU_5_MODELS: Readonly<Record<string, DriveModel>> = { 'dd-49': DD_49, 'dd-39': DD_39 };
