import type { PortName } from '../../shared/sim/facts.js';

/** What a page needs to know of the hardware in order to draw it. It survives JSON. */
export interface Outline {
  readonly hosts: readonly ActorOutline[];
  readonly controllers: readonly ControllerOutline[];
  readonly drives: readonly DriveOutline[];
}

export interface ActorOutline {
  readonly name: string;
  readonly type: string;
}

export interface ControllerOutline extends ActorOutline {
  readonly hosts: readonly string[];
}

export interface DriveOutline extends ActorOutline {
  readonly cables: readonly { readonly port: PortName; readonly controller: string }[];
  readonly geometry: { readonly cylinders: number };
}

/** Keeps only what is drawn, so that no option or file path of a scenario reaches a page. */
export function outlineOf({ hosts, controllers, drives }: Outline): Outline {
  return {
    hosts: hosts.map(({ name, type }) => ({ name, type })),
    controllers: controllers.map(({ name, type, hosts }) => ({ name, type, hosts })),
    drives: drives.map(({ name, type, cables, geometry: { cylinders } }) => ({
      name,
      type,
      cables: cables.map(({ port, controller }) => ({ port, controller })),
      geometry: { cylinders },
    })),
  };
}
