import type { Family } from '../common/family.js';

/** Not modelled yet: it has no types, so a scenario that names one is refused. */
export const rd51d: Family = {
  name: 'rd51d',
  hosts: {},
  controllers: {},
  drives: {},
  charts: [],
  describe: () => undefined,
};
