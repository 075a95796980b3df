import type { Refuse, Warn } from '../common/family.js';
import { mayMeetDataErrors, type WorkloadSpec } from '../common/host/workload.js';
import type { ControllerSpec, DriveSpec, FaultedHardware } from '../common/spec.js';
import { bufferRecords } from './driver/driver-state.js';
import type { FormatterOptions } from './options.js';

/** Refuses keys that contradict each other, and warns of those that a run of workloads would ignore. */
export function checkOptions(
  hardware: FaultedHardware,
  workloads: readonly WorkloadSpec[],
  refuse: Refuse,
  warn: Warn,
): void {
  const formatters = hardware.controllers.filter(
    ({ type }) => type === 'trident-1150',
  ) as ControllerSpec<FormatterOptions>[];
  for (const { entry, options } of formatters) {
    if (!options.autoCorrect || options.buffer > 0) continue;
    refuse(['controllers', entry, 'autoCorrect'], 'needs the data buffer; set buffer to a multiple of 512, up to 4096');
  }
  if (workloads.length === 0 || formatters.length === 0) return;

  const drivesOn = new Map(formatters.map(({ name }) => [name, [] as DriveSpec[]]));
  for (const drive of hardware.drives) for (const { controller } of drive.cables) drivesOn.get(controller)?.push(drive);
  const drivesOf = ({ name }: ControllerSpec): DriveSpec[] => drivesOn.get(name) as DriveSpec[];
  const isSound = !mayMeetDataErrors(hardware, workloads);
  const buffered = new Set<string>();
  const shared = new Set<string>();
  const sensed = new Set<string>();
  for (const formatter of formatters) {
    const [{ entry, options }, drives] = [formatter, drivesOf(formatter)];
    if (options.buffer === 0 || drives.some((drive) => bufferRecords(options, drive) > 0)) buffered.add(entry);
    if (drives.length > 1) shared.add(entry);
    if (drives.length > 1 && options.rps) for (const drive of drives) sensed.add(drive.entry);
  }
  for (const formatter of formatters) {
    const { entry } = formatter;
    for (const key of buffered.has(entry) ? [] : ['buffer', 'autoCorrect']) {
      warn(['controllers', entry, key], 'has no effect on workloads, since no record fits in the buffer');
    }
    if (isSound && buffered.has(entry))
      warn(['controllers', entry, 'autoCorrect'], 'has no effect on workloads in a run with no faults');
    if (!shared.has(entry))
      warn(['controllers', entry, 'rps'], 'has no effect on workloads with one drive on a formatter');
    for (const drive of drivesOf(formatter).filter((each) => !sensed.has(each.entry))) {
      warn(
        ['drives', drive.entry, 'rpsSectors'],
        'has no effect on workloads without rps and several drives on a formatter',
      );
    }
  }
}
