import type { Family } from '../common/family.js';

/** Not modelled yet: it has no types, so a scenario that names one is refused. */
export const trident1150: Family = {
  name: 'trident-1150',
  hosts: {},
  controllers: {},
  drives: {},
  charts: [],
  describe: () => undefined,
};
