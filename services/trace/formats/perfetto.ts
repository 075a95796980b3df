import { US } from '../../../shared/sim/time.js';
import type { TraceEvent, TraceEventOf } from '../../../shared/sim/trace-event.js';
import type { MessageItem, TraceItem } from '../items.js';
import { eventInWords, itemInWords } from '../words.js';
import { linkName, PendingText, type Exporter } from './exporter.js';

interface Track {
  /** As `"pid":1,"tid":2`. */
  readonly ids: string;
  /** A slice that is held back, since the next may cut it short. */
  open?: { readonly name: string; readonly startNs: number; readonly endNs: number; readonly args: object };
  /** Where its latest slice ends. */
  endNs: number;
}

/** A flow must join two slices at different times. A trace has only the time of delivery, so the first is put just before. */
const MESSAGE_NS = 1;

/** Chrome's trace JSON: a process for each actor, and a thread for each of its links, arms and ports. */
export class PerfettoExporter implements Exporter {
  private readonly actors = new Map<string, { readonly pid: number; readonly tracks: Map<string, Track> }>();
  private readonly reservationsBefore = new Map<string, TraceEventOf<'reservation'>>();
  private readonly text = new PendingText('{"displayTimeUnit":"ns","traceEvents":[');
  private records = 0;
  private threads = 0;
  private lastNs = 0;

  constructor(private readonly fromNs: number) {}

  prime(item: TraceItem): void {
    if ('event' in item && item.event.type === 'reservation') this.reservationsBefore.set(item.event.actor, item.event);
  }

  add(item: TraceItem): string {
    for (const reservation of this.reservationsBefore.values()) this.addEvent({ ...reservation, t: this.fromNs });
    this.reservationsBefore.clear();
    this.lastNs = Math.max(this.lastNs, item.t);
    if ('event' in item) this.addEvent(item.event);
    else this.addMessage(item);
    return this.text.take();
  }

  *end(): Iterable<string> {
    for (const { tracks } of this.actors.values()) {
      for (const track of tracks.values()) this.close(track, track.open?.endNs === Infinity ? this.lastNs : Infinity);
      yield this.text.take();
    }
    yield `${this.text.take()}\n]}\n`;
  }

  private addMessage(item: MessageItem): void {
    const { line, number } = item;
    const [kind, , , ...label] = linkName(line);
    const mark = (actor: string, peer: string, name: string, t: number, flow: string, args: object): void => {
      const track = this.freeTrack(actor, [kind, peer, ...label].join(' '), t);
      this.slice(track, 'message', name, t, MESSAGE_NS, args);
      this.record(`${flow},"cat":"message","name":"message","id":${number},${track.ids},"ts":${t / US}`);
    };
    const args = { words: itemInWords(item), request: line.request, line: number };
    mark(line.from, line.to, `send ${line.type}`, Math.max(line.t - MESSAGE_NS, 0), '"ph":"s"', {});
    mark(line.to, line.from, line.type, line.t, '"ph":"f","bp":"e"', args);
  }

  private addEvent(event: TraceEvent): void {
    const { t, request } = event;
    if (event.type === 'seek') {
      const { actor, arm, fromCylinder, toCylinder, durationNs } = event;
      const track = this.track(actor, `arm ${arm}`);
      this.close(track, t);
      track.open = { name: 'seek', startNs: t, endNs: t + durationNs, args: { fromCylinder, toCylinder, request } };
    } else if (event.type === 'seek-stopped') {
      const track = this.track(event.actor, `arm ${event.arm}`);
      if (track.open?.startNs === event.beganNs) this.close(track, t);
      this.addInstant(event);
    } else if (event.type === 'reservation') {
      const { actor, owner: port } = event;
      for (const each of ['a', 'b']) this.close(this.actors.get(actor)?.tracks.get(`port ${each}`), t);
      if (port === null) return;
      const args = { port, request };
      this.track(actor, `port ${port}`).open = { name: 'reservation', startNs: t, endNs: Infinity, args };
    } else if (event.type === 'transfer') this.addTransfer(event);
    else if (event.type === 'request') this.addRequest(event);
    else this.addInstant(event);
  }

  private addTransfer({ t, actor, request, op, port, sector, rotationNs, transferNs }: TraceEventOf<'transfer'>): void {
    const track = this.track(actor, 'heads');
    const startNs = Math.max(t - transferNs, track.endNs, 0);
    const waitFromNs = Math.max(t - transferNs - rotationNs, track.endNs, 0);
    if (waitFromNs < startNs) this.slice(track, 'rotation', 'rotation', waitFromNs, startNs - waitFromNs, { request });
    this.slice(track, 'transfer', 'transfer', startNs, Math.max(t - startNs, 0), { op, port, sector, request });
  }

  /** Requests overlap without nesting, so they are asynchronous slices. */
  private addRequest({ t, actor, request, workload, ...rest }: TraceEventOf<'request'>): void {
    const { drive, op, sector, sectors, failure, arrivedNs } = rest;
    const about = `"cat":"request","name":${JSON.stringify(workload)},"id":"request ${request}",${this.track(actor, 'events').ids}`;
    const args = JSON.stringify({ request, drive, op, sector, sectors, failure });
    this.record(`"ph":"b",${about},"ts":${Math.min(arrivedNs, t) / US},"args":${args}`);
    this.record(`"ph":"e",${about},"ts":${t / US}`);
  }

  private addInstant(event: TraceEvent): void {
    const actor = event.type === 'violation' ? event.actors[0] : event.actor;
    const where = actor ? `"s":"t",${this.track(actor, 'events').ids}` : '"s":"g"';
    const args = JSON.stringify({ words: eventInWords(event), request: event.request });
    this.record(`"ph":"i","cat":"event","name":"${event.type}",${where},"ts":${event.t / US},"args":${args}`);
  }

  private close(track: Track | undefined, atNs: number): void {
    if (!track?.open) return;
    const { name, startNs, endNs, args } = track.open;
    this.slice(track, name, name, startNs, Math.max(Math.min(endNs, atNs) - startNs, 0), args);
    track.open = undefined;
  }

  /** A flow binds to the slice that its time lies in, so a message that would touch another gets a track beside it. */
  private freeTrack(actor: string, name: string, startNs: number): Track {
    for (let lane = 1; ; lane++) {
      const track = this.track(actor, lane === 1 ? name : `${name} (${lane})`);
      if (track.endNs < startNs) return track;
    }
  }

  private track(actorName: string, name: string): Track {
    let actor = this.actors.get(actorName);
    if (!actor) {
      this.actors.set(actorName, (actor = { pid: ++this.threads, tracks: new Map() }));
      this.record(`"ph":"M","name":"process_name","pid":${actor.pid},"args":${JSON.stringify({ name: actorName })}`);
    }
    let track = actor.tracks.get(name);
    if (!track) {
      actor.tracks.set(name, (track = { ids: `"pid":${actor.pid},"tid":${++this.threads}`, endNs: -1 }));
      this.record(`"ph":"M","name":"thread_name",${track.ids},"args":${JSON.stringify({ name })}`);
    }
    return track;
  }

  private slice(track: Track, category: string, name: string, startNs: number, ns: number, args: object): void {
    const times = `"ts":${startNs / US},"dur":${ns / US}`;
    track.endNs = startNs + ns;
    this.record(
      `"ph":"X","cat":"${category}","name":${JSON.stringify(name)},${track.ids},${times},"args":${JSON.stringify(args)}`,
    );
  }

  private record(fields: string): void {
    this.text.add(`${this.records++ === 0 ? '' : ','}\n{${fields}}`);
  }
}
