import { CONTROLLER_TYPES } from '../../../machines/catalogue.js';
import type { ControllerType } from '../../../machines/common/family.js';
import { UPLINK_KIND } from '../../../machines/common/uplink/link.js';
import { kindOf, type TraceLine } from '../../../shared/sim/link.js';
import { inNaturalOrder } from '../../../shared/text/names.js';
import type { Outline } from '../../page/outline.js';
import { LIMITS } from '../../scenario/scenario.js';

/** Two actors that have spoken. `first` spoke first. */
interface Pair {
  readonly first: string;
  readonly second: string;
  readonly kind: string;
  readonly label: string;
}

function inOrder<T extends { readonly name: string }>(actors: Map<string, T>): T[] {
  return inNaturalOrder([...actors.values()]);
}

/** Works the hardware out from its messages alone. What never speaks is not found. */
export class OutlineFinder {
  /** Counts changes. */
  version = 0;
  private readonly subjects = new Set<string>();
  private readonly pairs = new Map<string, Pair>();
  /** For each actor known to be a drive: one more than the highest cylinder seen. */
  private readonly cylinders = new Map<string, number>();

  add({ from, to, subject, notes }: TraceLine): void {
    for (const note of notes ?? []) {
      const reach = note.type === 'seek' ? Math.max(note.fromCylinder, note.toCylinder) + 1 : 1;
      if (reach <= (this.cylinders.get(from) ?? 0) || this.cylinders.size >= LIMITS.actors) continue;
      this.cylinders.set(from, reach);
      this.version++;
    }
    if (this.subjects.has(subject) || this.subjects.size >= 10 * LIMITS.actors || from === to) return;
    this.subjects.add(subject);
    const [kind, label] = [kindOf(subject), subject.slice(subject.lastIndexOf('.') + 1)];
    const key = JSON.stringify([kind, label, ...[from, to].sort()]);
    if (this.pairs.has(key)) return;
    this.pairs.set(key, { first: from, second: to, kind, label });
    this.version++;
  }

  outline(): Outline {
    const types = new Map([...CONTROLLER_TYPES].map(([name, type]) => [type.cable.kind, { name, type }]));
    const pairs = [...this.pairs.values()];
    const channels = pairs.filter(({ kind }) => !types.has(kind) && kind !== UPLINK_KIND);
    const onChannels = new Set(channels.flatMap(({ first, second }) => [first, second]));
    const hosts = new Map<string, { name: string; type: string }>();
    const controllers = new Map<string, { name: string; type: string; hosts: string[]; facts?: ControllerType }>();
    const drives = new Map<string, Outline['drives'][number]>();

    // A cable's controller is the end that also has a channel, and makes no notes. Failing that, the end that spoke first.
    for (const { first, second, kind, label } of pairs) {
      const known = types.get(kind);
      if (!known) continue;
      const isReversed = onChannels.has(second) || this.cylinders.has(first);
      const [controller, name] = isReversed ? [second, first] : [first, second];
      if (drives.has(controller) || controllers.has(name)) continue;
      controllers.set(controller, { name: controller, type: known.name, hosts: [], facts: known.type });
      const port = label === 'b' ? 'b' : 'a';
      const others = drives.get(name)?.cables.filter((cable) => cable.port !== port) ?? [];
      drives.set(name, {
        name,
        type: known.type.drives.length === 1 ? known.type.drives[0] : 'drive',
        cables: port === 'a' ? [{ port, controller }, ...others] : [...others, { port, controller }],
        geometry: { cylinders: this.cylinders.get(name) ?? 1 },
      });
    }
    for (const { first, second } of channels) {
      const [host, name] = controllers.has(first) || hosts.has(second) ? [second, first] : [first, second];
      if (controllers.has(host) || drives.has(host) || hosts.has(name) || drives.has(name)) continue;
      const controller = controllers.get(name) ?? { name, type: 'controller', hosts: [] };
      controllers.set(name, controller);
      if (!controller.hosts.includes(host)) controller.hosts.push(host);
      const { facts } = controller;
      hosts.set(host, { name: host, type: facts && !facts.secondHost ? facts.host : 'host' });
    }
    const uplinks = new Map<string, { name: string; hosts: string[] }>();
    for (const { first, second } of pairs.filter(({ kind }) => kind === UPLINK_KIND)) {
      const [host, name] = hosts.has(second) ? [second, first] : [first, second];
      if (controllers.has(host) || drives.has(host) || uplinks.has(host)) continue;
      if (hosts.has(name) || controllers.has(name) || drives.has(name)) continue;
      if (!hosts.has(host)) hosts.set(host, { name: host, type: 'host' });
      uplinks.set(name, { name, hosts: [...(uplinks.get(name)?.hosts ?? []), host] });
    }
    return {
      uplinks: inOrder(uplinks),
      hosts: inOrder(hosts),
      controllers: inOrder(controllers).map(({ name, type, hosts }) => ({ name, type, hosts })),
      drives: inOrder(drives),
    };
  }
}
