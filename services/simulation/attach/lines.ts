import type { HostLines } from '../../../machines/common/console.js';

/** A change in what a host's processor sees of a controller. Beside `interrupt` it has that host's own flags. */
export interface HostEvent {
  readonly t: number;
  /** Given only where two hosts share the controller. */
  readonly host?: string;
  readonly controller: string;
  readonly slot?: number;
  readonly interrupt: boolean;
  readonly [flag: string]: number | boolean | string | undefined;
}

interface Watched {
  readonly source: Pick<HostEvent, 'host' | 'controller' | 'slot'>;
  readonly flags: HostLines['flags'] & Readonly<Record<string, number | boolean>>;
  readonly names: readonly string[];
  values: readonly (number | boolean)[];
}

/** Turns changes in the lines of an emulator's hosts into events. */
export class LineWatcher {
  private readonly watched: Watched[] = [];
  private events: HostEvent[] = [];

  get hasEvents(): boolean {
    return this.events.length > 0;
  }

  watch({ flags, ...place }: HostLines, host: string | undefined): void {
    const source = host === undefined ? place : { host, ...place };
    this.watched.push({ source, flags, names: Object.keys(flags), values: Object.values(flags) });
  }

  check(t: number): void {
    for (const line of this.watched) {
      const { flags, names, values } = line;
      let same = 0;
      while (same < names.length && flags[names[same]] === values[same]) same++;
      if (same === names.length) continue;
      line.values = Object.values(flags);
      this.events.push({ t, ...line.source, ...flags });
    }
  }

  take(): HostEvent[] {
    const { events } = this;
    this.events = [];
    return events;
  }
}
