import { bundle } from '../../scripts/bundle.js';

/** Tests of the command, and the workers that runs start, use the bundle. */
export default bundle;
