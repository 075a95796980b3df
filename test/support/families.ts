/** One drive of each controller, with its host. */
export const FAMILY_DRIVES = [
  ['cray-iop', 'dcu-5', 'dd-49'],
  ['cray-iop', 'dcu-5', 'dd-39'],
  ['cray-iop', 'dcu-4', 'dd-29'],
  ['cray-1', 'cray-819', 'cdc-819'],
  ['multibus', 'xylogics-450', 'fujitsu-2351'],
  ['trident-host', 'trident-1150', 't-80'],
  ['decmate-ii', 'rd51d', 'rd51'],
].map(([host, controller, drive]) => ({ host, controller, drive }));

/** `hosts` hosts named `host`, each with `each` controllers that have one drive, and a workload named `load`. */
export function ofFamily({ host, controller, drive }, workload, { hosts = 1, each = 1, ...rest } = {}) {
  return {
    hosts: { host: { type: host, count: hosts } },
    controllers: { controller: { type: controller, count: hosts * each, host: 'host' } },
    drives: { disk: { type: drive, count: hosts * each, a: 'controller' } },
    workloads: { load: { host: 'host', ...workload } },
    ...rest,
  };
}

/** A track's user data for each revolution, which nothing can beat. */
export function trackMbitPerSecond({ geometry, sectorBytes, rpm }) {
  return (geometry.sectorsPerTrack * sectorBytes * 8 * rpm) / 60e6;
}
