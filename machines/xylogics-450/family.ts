import type { Family } from '../common/family.js';

/** Not modelled yet: it has no types, so a scenario that names one is refused. */
export const xylogics450: Family = {
  name: 'xylogics-450',
  hosts: {},
  controllers: {},
  drives: {},
  charts: [],
  describe: () => undefined,
};
