import { CONTROLLER_TYPES } from '../../machines/catalogue.js';
import type { Cabling, ControllerSpec } from '../../machines/common/spec.js';
import type { PortName } from '../../shared/sim/facts.js';
import { quoted } from '../../shared/text/nearest.js';
import type { KeyPath } from './document.js';
import type { DriveEntry } from './drives.js';
import { memberNames, type Groups } from './groups.js';
import type { Reader } from './reader.js';

interface PortCable {
  readonly path: KeyPath;
  readonly drive: string;
  readonly port: PortName;
  readonly controller: ControllerSpec;
  slot: number | undefined;
}

const PORT = /^([^/\s]+)\s*(?:\/\s*(\d+))?$/;

/** Reads `CONTROLLER` or `CONTROLLER/SLOT`. */
export function parsePort(written: unknown): { name: string; slot: number | undefined } | undefined {
  const match = typeof written === 'string' ? PORT.exec(written.trim()) : null;
  return match ? { name: match[1], slot: match[2] === undefined ? undefined : Number(match[2]) } : undefined;
}

function portCablesOf(reader: Reader, entry: DriveEntry, controllers: Groups<ControllerSpec>): PortCable[] {
  const { keys, type, typeName } = entry;
  if (keys.a === undefined && keys.b === undefined)
    reader.refuse([...entry.path, 'a'], 'is missing; cable a port, as a: controller/0');
  if (keys.b !== undefined && type.ports === 1)
    reader.refuse([...entry.path, 'b'], `a ${typeName} has one port only; use a`);
  const ports = (['a', 'b'] as const).filter((port) => keys[port] !== undefined);
  return memberNames(entry).flatMap((drive, member) =>
    ports.map((port) => {
      const [path, written] = [[...entry.path, port], keys[port] as string];
      const { name, slot } =
        parsePort(written) ?? reader.refuse(path, `must be CONTROLLER or CONTROLLER/SLOT, not ${quoted(written)}`);
      const controller = controllers.memberFor(path, name, member);
      const { drives, slots } = CONTROLLER_TYPES.of(controller);
      if (!drives.includes(typeName)) {
        reader.refuse(
          path,
          `${controller.name} is a ${controller.type}, which takes ${drives.join(', ')}, not a ${typeName}`,
        );
      }
      if ((slot ?? 0) >= slots) reader.refuse(path, `a ${controller.type} has no slot ${slot}; use 0 to ${slots - 1}`);
      return { path, drive, port, controller, slot };
    }),
  );
}

/** Each drive's cables. Ports that name a slot have first choice; the others take the lowest free one, in name order. */
export function cableDrives(
  reader: Reader,
  entries: readonly DriveEntry[],
  controllers: Groups<ControllerSpec>,
): Map<string, Cabling[]> {
  const wanted = entries.flatMap((entry) => reader.attempt(() => portCablesOf(reader, entry, controllers)) ?? []);
  const taken = new Map<string, PortCable>();
  for (const cable of [
    ...wanted.filter(({ slot }) => slot !== undefined),
    ...wanted.filter(({ slot }) => slot === undefined),
  ]) {
    const { controller, path } = cable;
    const { slots } = CONTROLLER_TYPES.of(controller);
    if (cable.slot === undefined)
      for (cable.slot = 0; cable.slot < slots && taken.has(`${controller.name}/${cable.slot}`);) cable.slot++;
    if (cable.slot >= slots)
      reader.report(path, `${controller.name} has no free slot for ${cable.drive}: a ${controller.type} has ${slots}`);
    const place = `${controller.name}/${cable.slot}`;
    const holder = taken.get(place);
    if (holder)
      reader.report(path, `${place} is already cabled to port ${holder.port} of ${holder.drive}; use a free slot`);
    taken.set(place, cable);
  }
  const cables = new Map<string, Cabling[]>();
  for (const { drive, port, controller, slot } of wanted) {
    cables.set(drive, [...(cables.get(drive) ?? []), { port, controller: controller.name, slot: slot as number }]);
  }
  return cables;
}
