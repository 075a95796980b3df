import { fill, h } from '../../page/browser/dom.js';
import { TopologyDrawing } from '../../page/browser/topology.js';
import type { Outline } from '../../page/outline.js';
import type { DriveView, Frame, MessageRow, Setup } from '../protocol.js';
import { MessageMarkers } from './message-markers.js';
import { aspectOf, fitTo, panel } from './panel.js';

const [LEAST_SCALE, GREATEST_SCALE] = [0.6, 2.2];

function legend(): HTMLElement {
  const key = (sign: string, className: string, text: string): HTMLElement =>
    h('span', {}, h('span', { class: `sign ${className}`, 'aria-hidden': 'true' }, sign), text);
  return h(
    'div',
    { class: 'legend muted' },
    key('●', 'down', 'towards a drive'),
    key('◆', 'up', 'towards a host'),
    key('A', 'owner', 'holds the drive'),
    key('▮', 'arm', 'arm'),
  );
}

function captionOf({ doing, cylinder }: DriveView, type: string): string {
  if (cylinder === null) return doing ?? type;
  return doing === 'seek' ? `seek to cyl ${cylinder}` : `${doing ?? type} · cyl ${cylinder}`;
}

/** The hosts, controllers and drives, with their messages, arms, owners and faults. */
export class HardwarePanel {
  readonly element: HTMLElement;
  private readonly frame = h('div', { class: 'frame' });
  private outline: Outline = { hosts: [], controllers: [], drives: [] };
  private types = new Map<string, string>();
  private drives = new Map<string, Outline['drives'][number]>();
  private drawing: TopologyDrawing | undefined;
  private markers: MessageMarkers | undefined;
  private aspect = 0;
  private selected: string | null = null;
  private shown: Frame | undefined;
  private latest: MessageRow | undefined;
  /** What each part was last drawn as, to spare the browser the repainting. */
  private readonly drawnAs = new Map<string, string>();

  constructor(
    private readonly onSelect: (actor: string) => void,
    below: HTMLElement,
  ) {
    this.element = panel('hardware', 'Hardware', [legend()], this.frame, below);
    new ResizeObserver(() => this.fit()).observe(this.frame);
  }

  get drawn(): string[] {
    return this.drawing?.actors ?? [];
  }

  setUp({ outline }: Setup): void {
    const { hosts, controllers, drives } = (this.outline = outline);
    this.types = new Map([...hosts, ...controllers, ...drives].map(({ name, type }) => [name, type]));
    this.drives = new Map(drives.map((drive) => [drive.name, drive]));
    this.shown = this.latest = undefined;
    this.layOut();
  }

  select(actor: string | null): void {
    this.selected = actor;
    this.drawing?.mark('selected', actor === null ? [] : [actor]);
  }

  draw(frame: Frame): void {
    const { drawing } = this;
    if (!drawing) return;
    this.shown = frame;
    this.latest = frame.markers.at(-1) ?? this.latest;
    const isResting = frame.status === 'paused' && this.latest?.serial === frame.messages;
    this.markers?.draw(frame.markers, isResting ? this.latest : undefined);

    const activeFaults = JSON.stringify(frame.activeFaults);
    const haveFaultsChanged = this.drawnAs.get('') !== activeFaults;
    if (haveFaultsChanged) {
      this.drawnAs.clear();
      this.drawnAs.set('', activeFaults);
      this.drawFaults(drawing, frame);
    }
    for (const view of frame.drives) {
      const [drive, text] = [this.drives.get(view.name), JSON.stringify(view)];
      if (!drive || this.drawnAs.get(view.name) === text) continue;
      this.drawnAs.set(view.name, text);
      drawing.setOwner(view.name, view.owner);
      drawing.setArms(
        view.name,
        view.arms.map((cylinder) => cylinder / (drive.geometry.cylinders - 1)),
      );
      if (!frame.activeFaults.some(({ actor }) => actor === view.name))
        drawing.setCaption(view.name, captionOf(view, drive.type));
    }
  }

  private drawFaults(drawing: TopologyDrawing, { activeFaults }: Frame): void {
    drawing.mark(
      'flagged',
      activeFaults.map(({ actor }) => actor),
    );
    for (const name of drawing.actors) drawing.setCaption(name, this.types.get(name) ?? '');
    for (const wire of drawing.element.querySelectorAll('.cut')) wire.classList.remove('cut');
    for (const { actor, fault, port } of activeFaults) {
      drawing.setCaption(actor, fault);
      const cable = fault === 'cable-cut' && this.drives.get(actor)?.cables.find((each) => each.port === port);
      if (cable) drawing.route(cable.controller, actor, port)?.path.classList.add('cut');
    }
  }

  private layOut(): void {
    this.aspect = aspectOf(this.frame);
    this.drawing = new TopologyDrawing(this.outline, { aspect: this.aspect, onSelect: this.onSelect });
    this.markers = new MessageMarkers(this.drawing);
    this.drawnAs.clear();
    fill(this.frame, this.drawing.element);
    fitTo(this.frame, this.drawing.element, LEAST_SCALE, GREATEST_SCALE);
    this.select(this.selected);
    if (this.shown) this.draw({ ...this.shown, markers: [] });
  }

  /** Islands are set in other rows only if the frame's shape has changed much. */
  private fit(): void {
    if (!this.drawing || this.frame.offsetHeight === 0) return;
    if (Math.abs(Math.log(aspectOf(this.frame) / this.aspect)) > 0.3) this.layOut();
    else fitTo(this.frame, this.drawing.element, LEAST_SCALE, GREATEST_SCALE);
  }
}
