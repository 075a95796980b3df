import { CONTROLLER_TYPES } from '../../../../machines/catalogue.js';

/** One type of drive for each type of controller, and for each of the DCU-5's drivers. */
export const DRIVES = ['dd-49', 'dd-39', 'dd-29', 'cdc-819', 'cdc-9762', 't-80', 'rd51'];
export const SHARED_DRIVES = DRIVES.filter((type) => type !== 'rd51');

/** The drive `disk`, with host `east` on port a; and with `hosts: 2`, `west` on port b. */
export function on(type, workloads, { hosts = 1, ...rest } = {}) {
  const [controller, { host }] = [...CONTROLLER_TYPES].find(([, { drives }]) => drives.includes(type))!;
  const sides = [
    ['east', 'ca', 'a'],
    ['west', 'cb', 'b'],
  ].slice(0, hosts);
  return {
    hosts: Object.fromEntries(sides.map(([name]) => [name, { type: host }])),
    controllers: Object.fromEntries(sides.map(([name, own]) => [own, { type: controller, host: name }])),
    drives: { disk: { type, ...Object.fromEntries(sides.map(([, own, port]) => [port, own])) } },
    workloads,
    ...rest,
  };
}
