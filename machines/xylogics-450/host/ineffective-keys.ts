import type { Warn } from '../../common/family.js';
import { mayMeetDataErrors, type WorkloadSpec } from '../../common/host/workload.js';
import type { FaultedHardware } from '../../common/spec.js';
import type { SmdSpec } from '../drive/layout.js';
import { SMD_MODELS } from '../drive/models.js';

const ONLY_AT_CONSOLE = 'has no effect on workloads, only on the console and on emulators';
const DRIVER_KEYS = ['throttle', 'byteMode', 'eccMode', 'overlapSeeks'];

/** A group's members share its keys, so an entry counts only if all of them pass the test. */
function entriesWhere<S extends { readonly entry: string }>(specs: readonly S[], test: (spec: S) => boolean): string[] {
  const entries = new Set(specs.map(({ entry }) => entry));
  for (const spec of specs) if (!test(spec)) entries.delete(spec.entry);
  return [...entries];
}

/** Warns of the keys that cannot affect this scenario. `driven` names the controllers that workloads use. */
export function warnOfIneffectiveKeys(
  hardware: FaultedHardware,
  workloads: readonly WorkloadSpec[],
  driven: ReadonlySet<string>,
  warn: Warn,
): void {
  const hosts = hardware.hosts.filter(({ type }) => type === 'multibus');
  const boards = hardware.controllers.filter(({ type }) => type === 'xylogics-450');
  const drives = hardware.drives.filter(({ type }) => type in SMD_MODELS) as SmdSpec[];
  const isSound = !mayMeetDataErrors(hardware, workloads);
  const drivenHosts = new Set(boards.filter(({ name }) => driven.has(name)).map(({ hosts: [host] }) => host));
  const sharedBuses = new Set(boards.filter(({ index }) => index > 0).map(({ hosts: [host] }) => host));

  for (const entry of entriesWhere(hosts, ({ name }) => drivenHosts.has(name))) {
    warn(['hosts', entry, 'byteOrder'], ONLY_AT_CONSOLE);
  }
  for (const entry of entriesWhere(hosts, ({ name }) => !sharedBuses.has(name))) {
    warn(['hosts', entry, 'arbitration'], 'has no effect on a bus with one controller');
  }
  for (const entry of entriesWhere(boards, ({ name }) => driven.has(name))) {
    for (const key of ['address', 'portBits']) warn(['controllers', entry, key], ONLY_AT_CONSOLE);
    if (isSound) warn(['controllers', entry, 'eccMode'], 'has no effect in a run with no faults');
  }
  for (const entry of entriesWhere(boards, ({ name }) => !driven.has(name))) {
    for (const key of DRIVER_KEYS) {
      warn(['controllers', entry, key], 'has no effect without a workload on this controller: each IOPB says its own');
    }
  }
  for (const entry of entriesWhere(drives, ({ image, saveImage, pack }) => (image ?? saveImage ?? pack) === null)) {
    warn(['drives', entry, 'byteSwap'], 'has no effect without image, saveImage or pack');
  }
}
