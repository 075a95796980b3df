import type { TraceLine } from '../../../shared/sim/link.js';
import type { Note, PortName } from '../../../shared/sim/facts.js';
import { US } from '../../../shared/sim/time.js';
import type { TraceRecord } from '../reader.js';
import { messageInWords } from '../words.js';
import { linkName, type Exporter } from './exporter.js';

interface Track {
  /** As `"pid":1,"tid":2`. */
  readonly ids: string;
  /** A slice that is held back, since the next may cut it short. */
  open?: { readonly name: string; readonly startNs: number; readonly endNs: number; readonly args: object };
  freeFromNs: number;
}

/** A flow must join two slices at different times. A trace has only the time of delivery, so the first is put just before. */
const MESSAGE_NS = 1;

/** Chrome's trace JSON: a process for each actor, and a thread for each of its links, arms and ports. */
export class PerfettoExporter implements Exporter {
  private readonly actors = new Map<string, { readonly pid: number; readonly tracks: Map<string, Track> }>();
  private readonly ownersBefore = new Map<string, PortName | null>();
  private text = '{"displayTimeUnit":"ns","traceEvents":[';
  private events = 0;
  private threads = 0;
  private lastNs = 0;

  prime({ from, notes = [] }: TraceLine): void {
    for (const note of notes) if (note.type === 'reservation') this.ownersBefore.set(from, note.owner);
  }

  add({ line, number }: TraceRecord): string {
    for (const [drive, owner] of this.ownersBefore) {
      const t = Math.min(line.t, ...(line.notes ?? []).map((note) => note.t));
      this.note(drive, { type: 'reservation', owner, t, request: null });
    }
    this.ownersBefore.clear();
    for (const note of line.notes ?? []) this.note(line.from, note);
    this.lastNs = line.t;
    const [kind, , , ...label] = linkName(line);
    const mark = (actor: string, peer: string, name: string, t: number, flow: string, args: object): void => {
      const track = this.track(actor, [kind, peer, ...label].join(' '));
      this.slice(track, 'message', name, t, MESSAGE_NS, args);
      this.event(`${flow},"cat":"message","name":"message","id":${number},${track.ids},"ts":${t / US}`);
    };
    const args = { words: messageInWords(line), request: line.request, line: number };
    mark(line.from, line.to, `send ${line.type}`, Math.max(line.t - MESSAGE_NS, 0), '"ph":"s"', {});
    mark(line.to, line.from, line.type, line.t, '"ph":"f","bp":"e"', args);
    return this.taken();
  }

  *end(): Iterable<string> {
    for (const { tracks } of this.actors.values()) {
      for (const track of tracks.values()) this.close(track, track.open?.endNs === Infinity ? this.lastNs : Infinity);
      yield this.taken();
    }
    yield `${this.taken()}\n]}\n`;
  }

  private note(drive: string, note: Note): void {
    const { t, request } = note;
    if (note.type === 'seek') {
      const { arm, fromCylinder, toCylinder } = note;
      const track = this.track(drive, `arm ${arm}`);
      this.close(track, t);
      track.open = {
        name: 'seek',
        startNs: t,
        endNs: t + note.durationNs,
        args: { fromCylinder, toCylinder, request },
      };
    } else if (note.type === 'reservation') {
      for (const port of ['a', 'b']) this.close(this.actors.get(drive)?.tracks.get(`port ${port}`), t);
      if (note.owner === null) return;
      const args = { port: note.owner, request };
      this.track(drive, `port ${note.owner}`).open = { name: 'reservation', startNs: t, endNs: Infinity, args };
    } else {
      const { op, port, sector } = note;
      const track = this.track(drive, 'heads');
      const startNs = Math.max(t - note.transferNs, track.freeFromNs);
      const waitFromNs = Math.max(t - note.transferNs - note.rotationNs, track.freeFromNs);
      if (waitFromNs < startNs)
        this.slice(track, 'rotation', 'rotation', waitFromNs, startNs - waitFromNs, { request });
      this.slice(track, 'transfer', 'transfer', startNs, Math.max(t - startNs, 0), { op, port, sector, request });
      track.freeFromNs = t;
    }
  }

  private close(track: Track | undefined, atNs: number): void {
    if (!track?.open) return;
    const { name, startNs, endNs, args } = track.open;
    this.slice(track, name, name, startNs, Math.max(Math.min(endNs, atNs) - startNs, 0), args);
    track.open = undefined;
  }

  private track(actorName: string, name: string): Track {
    let actor = this.actors.get(actorName);
    if (!actor) {
      this.actors.set(actorName, (actor = { pid: ++this.threads, tracks: new Map() }));
      this.event(`"ph":"M","name":"process_name","pid":${actor.pid},"args":${JSON.stringify({ name: actorName })}`);
    }
    let track = actor.tracks.get(name);
    if (!track) {
      actor.tracks.set(name, (track = { ids: `"pid":${actor.pid},"tid":${++this.threads}`, freeFromNs: 0 }));
      this.event(`"ph":"M","name":"thread_name",${track.ids},"args":${JSON.stringify({ name })}`);
    }
    return track;
  }

  private slice({ ids }: Track, category: string, name: string, startNs: number, ns: number, args: object): void {
    const times = `"ts":${startNs / US},"dur":${ns / US}`;
    this.event(
      `"ph":"X","cat":"${category}","name":${JSON.stringify(name)},${ids},${times},"args":${JSON.stringify(args)}`,
    );
  }

  private event(fields: string): void {
    this.text += `${this.events++ === 0 ? '' : ','}\n{${fields}}`;
  }

  private taken(): string {
    const { text } = this;
    this.text = '';
    return text;
  }
}
