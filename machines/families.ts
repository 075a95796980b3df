import type { Family } from './common/family.js';
import { cray819 } from './cray-819/family.js';
import { crayIos } from './cray-ios/family.js';
import { rd51d } from './rd51d/family.js';
import { trident1150 } from './trident-1150/family.js';
import { xylogics450 } from './xylogics-450/family.js';

export const FAMILIES: readonly Family[] = [crayIos, cray819, xylogics450, trident1150, rd51d];
