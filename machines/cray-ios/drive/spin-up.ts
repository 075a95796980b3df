import { MS } from '../../../shared/sim/time.js';

/** Assumed, from the return of power until Ready. HR-0077 gives no time, so a fault's length should include the real one. */
export const SPIN_UP_NS = 100 * MS;
