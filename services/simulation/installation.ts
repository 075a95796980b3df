import { CONTROLLER_TYPES, DRIVE_TYPES, HOST_TYPES } from '../../machines/catalogue.js';
import { Media } from '../../machines/common/drive/media.js';
import type { DriveHardware, HostHardware } from '../../machines/common/family.js';
import { emptyBacklog } from '../../machines/common/host/backlog.js';
import { Cpu } from '../../machines/common/host/cpu.js';
import { addSoftware, type HostPower } from '../../machines/common/host/software.js';
import type { DriveSpec, FaultEvent, FaultSpec } from '../../machines/common/spec.js';
import { buildUplink } from '../../machines/common/uplink/uplink.js';
import { ImageReader } from '../../shared/disk/image.js';
import type { Pack } from '../../shared/disk/pack/pack.js';
import { ZERO_SECTOR, type SectorValue } from '../../shared/disk/sector.js';
import type { Cancel, Mailbox } from '../../shared/sim/actor.js';
import { compiledEngine } from '../../shared/sim/compiled-engine.js';
import type { EngineName } from '../../shared/sim/engine.js';
import type { HostState } from '../../shared/sim/facts.js';
import { Network, type NetworkOptions } from '../../shared/sim/network.js';
import { xstateEngine, type Inspector } from '../../shared/sim/xstate-engine.js';
import { openPack } from './packs.js';
import { actorsOf, type Island, type Topology } from './topology.js';

export interface InstallOptions extends Pick<NetworkOptions, 'hub' | 'noting' | 'cross'> {
  readonly engine: EngineName;
  readonly inspect?: Inspector;
  /** The actors of the island that run here; by default all. */
  readonly actors?: readonly string[];
  /** The caller builds the actors itself, by going through `building`. */
  readonly isDeferred?: boolean;
  /** Time moves only when the caller says, so nothing need ever end. */
  readonly isStepped?: boolean;
}

/** Ends a fault now, or calls it off if it has not begun. False if it was already over. */
export type Mend = (isQueued: boolean) => boolean;

/** An island, or the part of one that runs in this process: its actors, built and ready at time 0. */
export class Installation {
  readonly network: Network;
  /** Builds one more actor at each step. */
  readonly building: Generator<void>;
  readonly hosts = new Map<string, HostHardware>();
  readonly drives = new Map<string, DriveHardware>();
  private readonly powers = new Map<string, HostPower>();
  private readonly faultMailboxes = new Map<string, Mailbox<FaultEvent> | undefined>();
  private readonly images = new ImageReader();
  private readonly packs: Pack[] = [];
  /** Of the drives that have a `saveImage`. */
  private readonly savedMedia = new Map<string, Media>();

  constructor(
    private readonly topology: Topology,
    island: Island,
    options: InstallOptions,
  ) {
    const { hub, noting, cross, actors = actorsOf(island) } = options;
    const engine = options.engine === 'xstate' ? xstateEngine(options.inspect) : compiledEngine;
    this.network = new Network({
      engine,
      actors,
      ranks: topology.ranks,
      links: island.links,
      hub,
      noting,
      cross,
    });
    this.building = this.build(island, actors, !options.isStepped && topology.scenario.durationNs === null);
    if (!options.isDeferred) Array.from(this.building);
  }

  private *build(island: Island, actors: readonly string[], mustEnd: boolean): Generator<void> {
    const { network, topology } = this;
    const here = new Set(actors);
    const isHere = ({ name }: { name: string }): boolean => here.has(name);
    const { seed, hosts: allHosts } = topology.scenario;
    const backlog = emptyBacklog();

    for (const spec of island.hosts.filter(isHere)) {
      const { name } = spec;
      const [actor, paths] = [network.assembly(name), topology.paths.get(name) ?? []];
      const cpu = new Cpu(spec, paths.length);
      const hardware = HOST_TYPES.of(spec).build(actor, spec, topology.controllers.get(name) ?? [], paths, cpu);
      const [hostIndex, streams] = [topology.hostIndexes.get(name) as number, topology.streams.get(name) ?? []];
      this.hosts.set(name, hardware);
      const [hostCount, { programs }] = [allHosts.length, topology.scenario.source];
      const power = addSoftware(actor, hardware, {
        cpu,
        seed,
        hostIndex,
        hostCount,
        paths,
        uplinks: topology.uplinks.get(name) ?? [],
        streams,
        programs,
        backlog,
        mustEnd,
      });
      this.powers.set(name, power);
      this.faultMailboxes.set(name, power);
      yield;
    }
    for (const spec of island.uplinks.filter(isHere)) buildUplink(network.assembly(spec.name), spec);
    for (const spec of island.controllers.filter(isHere)) {
      const hardware = CONTROLLER_TYPES.of(spec).build(
        network.assembly(spec.name),
        spec,
        topology.slots.get(spec.name) ?? [],
      );
      this.faultMailboxes.set(spec.name, hardware.faults);
      yield;
    }
    try {
      for (const spec of island.drives.filter(isHere)) {
        this.addDrive(spec);
        yield;
      }
    } catch (error) {
      this.close();
      throw error;
    }
    for (const name of actors)
      for (const { id, fault } of topology.faults.get(name) ?? []) this.scheduleFault(name, id, fault);
  }

  private addDrive(given: DriveSpec): void {
    const pack = openPack(given);
    if (pack) this.packs.push(pack);
    const spec = pack ? { ...given, formatted: pack.formatted } : given;
    const type = DRIVE_TYPES.of(spec);
    const media = new Media(spec, type, this.images, pack);
    const hardware = type.build(this.network.assembly(spec.name), spec, media);
    if (spec.saveImage) this.savedMedia.set(spec.name, media);
    this.drives.set(spec.name, hardware);
    this.faultMailboxes.set(spec.name, hardware.faults);
  }

  /** Schedules a fault, whose times count from now. Set `isQueued` in the middle of an event, which must end first. */
  addFault(id: number, fault: FaultSpec, isQueued = false): Mend {
    const mends = this.topology.recipientsOf(fault).map((name) => this.scheduleFault(name, id, fault, isQueued));
    return (queued) => mends.map((mend) => mend(queued)).includes(true);
  }

  hostState(name: string): HostState {
    return (this.powers.get(name) as HostPower).context.state;
  }

  private scheduleFault(name: string, id: number, fault: FaultSpec, isQueued = false): Mend {
    const { network } = this;
    const mailbox = this.faultMailboxes.get(name);
    if (!mailbox) throw new Error(`${name} takes no ${fault.type} fault`);
    const send = (type: FaultEvent['type'], afterNs: number, queued: boolean): Cancel | undefined => {
      const event = { type, id, fault };
      if (afterNs > 0 || queued) return network.assembly(name).scheduleFirst(network.nowNs + afterNs, mailbox, event);
      network.inject(mailbox, event);
      return undefined;
    };
    const cancelStart = send('fault-began', fault.atNs, isQueued);
    const cancelEnd = fault.forNs === null ? undefined : send('fault-ended', fault.atNs + fault.forNs, true);
    let isMended = false;
    return (queued) => {
      if (isMended || cancelEnd?.() === false) return false;
      isMended = true;
      if (!cancelStart?.()) send('fault-ended', 0, queued);
      return true;
    };
  }

  /** What a drive that is here holds now, leaving out sectors of zeros. */
  *userSectors({ name, sectors }: DriveSpec, from = 0, end = sectors): Generator<[number, SectorValue]> {
    const drive = this.drives.get(name) as DriveHardware;
    for (let sector = from; sector < Math.min(end, sectors); sector++) {
      const value = drive.userSector(sector);
      if (value !== ZERO_SECTOR) yield [sector, value];
    }
  }

  /** What a drive that is here has now, and its `saveImage` cannot hold. */
  imageWarning({ name, saveImage }: DriveSpec): string | undefined {
    const lost = this.savedMedia.get(name)?.beyondImage() ?? [];
    if (lost.length === 0) return undefined;
    return `saveImage: ${saveImage} cannot hold all that ${name} has (${lost.join(', ')}); use pack to keep that too`;
  }

  flushPacks(): void {
    for (const pack of this.packs) pack.flush();
  }

  close(): void {
    this.network.close();
    this.images.close();
    this.closePacks();
  }

  /** One that fails must not leave the others locked. */
  private closePacks(): void {
    try {
      for (let pack = this.packs.pop(); pack; pack = this.packs.pop()) pack.close();
    } finally {
      if (this.packs.length > 0) this.closePacks();
    }
  }
}
