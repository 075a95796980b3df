import type { PortName } from '../../shared/sim/facts.js';
import { inNaturalOrder } from '../../shared/text/names.js';

/** What a page needs to know of the hardware in order to draw it. It survives JSON. */
export interface Outline {
  readonly uplinks?: readonly UplinkOutline[];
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

/** A path above some hosts. */
export interface UplinkOutline {
  readonly name: string;
  readonly hosts: readonly string[];
}

export interface DriveOutline extends ActorOutline {
  readonly cables: readonly { readonly port: PortName; readonly controller: string }[];
  readonly geometry: { readonly cylinders: number };
}

/** From the top of a drawing to its foot. */
export function actorsIn({ uplinks = [], hosts, controllers, drives }: Outline): ActorOutline[] {
  return [...uplinks.map(({ name }) => ({ name, type: 'uplink' })), ...hosts, ...controllers, ...drives];
}

/** The uplinks of some hosts, each with those hosts alone. */
export function uplinksAbove({ uplinks = [] }: Outline, hosts: ReadonlySet<string>): UplinkOutline[] {
  return uplinks
    .map((uplink) => ({ name: uplink.name, hosts: uplink.hosts.filter((host) => hosts.has(host)) }))
    .filter((uplink) => uplink.hosts.length > 0);
}

/** Keeps only what is drawn, so that no option or file path of a scenario reaches a page. */
export function outlineOf({ uplinks = [], hosts, controllers, drives }: Outline): Outline {
  return {
    uplinks: inNaturalOrder(uplinks).map(({ name, hosts }) => ({ name, hosts })),
    hosts: inNaturalOrder(hosts).map(({ name, type }) => ({ name, type })),
    controllers: inNaturalOrder(controllers).map(({ name, type, hosts }) => ({ name, type, hosts })),
    drives: inNaturalOrder(drives).map(({ name, type, cables, geometry: { cylinders } }) => ({
      name,
      type,
      cables: cables.map(({ port, controller }) => ({ port, controller })),
      geometry: { cylinders },
    })),
  };
}
