import { svg } from '../../page/browser/dom.js';
import type { Route, TopologyDrawing } from '../../page/browser/topology.js';
import type { MessageRow } from '../protocol.js';

/** A real message takes nanoseconds. It is shown crossing its cable, just after it has arrived, slowly enough to see. */
const CROSSING_MS = 550;
/** As a share of a crossing. Messages that follow more closely on one cable are not drawn. */
const LEAST_GAP = 0.3;
/** Beyond this many marks, a cable gets one each way. */
const MANY_MARKERS = 40;
const PATH_POINTS = 24;
/** Where the latest message rests while time stands still. */
const RESTING_SHARE = 0.6;
const PREFERS_REDUCED_MOTION = matchMedia('(prefers-reduced-motion: reduce)');

interface Marker {
  readonly mark: SVGGElement;
  readonly points: readonly DOMPoint[];
  readonly startMs: number;
  readonly rests: boolean;
}

/** `age` is the share of the crossing's time that has passed. */
function place({ mark, points, rests }: Marker, age: number): void {
  const share = PREFERS_REDUCED_MOTION.matches || (rests && age > RESTING_SHARE) ? RESTING_SHARE : age;
  const index = Math.floor(share * PATH_POINTS);
  const [from, to, part] = [points[index], points[index + 1], share * PATH_POINTS - index];
  const [x, y] = [from.x + part * (to.x - from.x), from.y + part * (to.y - from.y)];
  mark.setAttribute('transform', `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
}

/** Messages moving on a drawing's cables: discs towards the drives, diamonds towards the hosts. */
export class MessageMarkers {
  private readonly layer = svg('g', { class: 'markers', 'aria-hidden': 'true' });
  private readonly markers = new Set<Marker>();
  private readonly tracks = new Map<SVGPathElement, DOMPoint[]>();
  private readonly startedMs = new Map<readonly DOMPoint[], [down: number, up: number]>();
  private resting: { readonly serial: number; readonly marker: Marker | undefined } | undefined;
  private isAnimating = false;

  constructor(private readonly drawing: TopologyDrawing) {
    drawing.element.append(this.layer);
  }

  /** `latest` stays on its cable, in a ring. */
  draw(messages: readonly MessageRow[], latest: MessageRow | undefined): void {
    if (latest?.serial !== this.resting?.serial) {
      if (this.resting?.marker) this.remove(this.resting.marker);
      this.resting = latest && { serial: latest.serial, marker: this.start(latest, true) };
    }
    for (const message of messages) if (message.serial !== latest?.serial) this.start(message, false);
    if (!this.isAnimating) this.animate();
  }

  private start({ from, to, subject, words }: MessageRow, rests: boolean): Marker | undefined {
    const route = this.drawing.route(from, to, subject.slice(subject.lastIndexOf('.') + 1));
    if (!route) return undefined;
    const [track, way, startMs] = [this.trackOf(route), Number(route.isUpward), performance.now()];
    const startedMs = this.startedMs.get(track) ?? [-Infinity, -Infinity];
    if (!rests && startMs - startedMs[way] < CROSSING_MS * (this.markers.size > MANY_MARKERS ? 1 : LEAST_GAP))
      return undefined;
    startedMs[way] = startMs;
    this.startedMs.set(track, startedMs);
    const shape = route.isUpward ? svg('path', { d: 'M0-4.5 4.5 0 0 4.5-4.5 0z' }) : svg('circle', { r: 3.5 });
    const mark = svg('g', { class: `marker ${route.isUpward ? 'up' : 'down'}${rests ? ' resting' : ''}` }, shape);
    const marker = { mark, points: route.isUpward ? track.toReversed() : track, startMs, rests };
    this.layer.append(mark);
    if (rests) mark.append(svg('title', {}, words), svg('circle', { class: 'ring', r: 8 }));
    this.markers.add(marker);
    place(marker, 0);
    return marker;
  }

  private remove(marker: Marker): void {
    marker.mark.remove();
    this.markers.delete(marker);
  }

  /** Points along a wire, from the top, in the whole drawing's units. */
  private trackOf({ path }: Route): DOMPoint[] {
    let track = this.tracks.get(path);
    if (!track) {
      const island = (path.parentNode as SVGGElement).transform.baseVal.getItem(0).matrix;
      const length = path.getTotalLength();
      track = Array.from({ length: PATH_POINTS + 1 }, (_, index) => {
        const { x, y } = path.getPointAtLength((length * index) / PATH_POINTS);
        return new DOMPoint(x + island.e, y + island.f);
      });
      this.tracks.set(path, track);
    }
    return track;
  }

  private animate(): void {
    const nowMs = performance.now();
    this.isAnimating = false;
    for (const marker of this.markers) {
      const { startMs, rests } = marker;
      const age = (nowMs - startMs) / CROSSING_MS;
      if (age >= 1 && !rests) {
        this.remove(marker);
        continue;
      }
      place(marker, age);
      this.isAnimating ||= age < 1;
    }
    if (this.isAnimating) requestAnimationFrame(() => this.animate());
  }
}
