import type { Family } from '../common/family.js';

/** Not modelled yet: it has no types, so a scenario that names one is refused. */
export const cray819: Family = {
  name: 'cray-819',
  hosts: {},
  controllers: {},
  drives: {},
  charts: [],
  describe: () => undefined,
};
