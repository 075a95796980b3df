import type { DriveSpec, Hardware } from '../../machines/common/spec.js';

/** A drive, its controllers and their hosts: those whose faults bear on its requests. */
export function actorsAround({ name, cables }: DriveSpec, { controllers }: Hardware): string[] {
  const cabled = controllers.filter((controller) => cables.some((cable) => cable.controller === controller.name));
  return [...new Set([name, ...cabled.flatMap((controller) => [controller.name, ...controller.hosts])])];
}
