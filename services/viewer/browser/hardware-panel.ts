import { counted } from '../../../shared/text/numbers.js';
import { fill, h, svg } from '../../page/browser/dom.js';
import { TopologyDrawing } from '../../page/browser/topology.js';
import { actorsIn, type Outline } from '../../page/outline.js';
import type { ActiveFault, DriveView, Frame, Setup } from '../protocol.js';
import { MessageMarkers } from './message-markers.js';
import { aspectOf, fitTo, panel } from './panel.js';

const [LEAST_SCALE, GREATEST_SCALE] = [0.6, 2.2];
/** An idle drive's type is left out of a longer caption. */
const CAPTION_CHARS = 16;

function legend(): HTMLElement {
  const key = (sign: string, className: string, text: string): HTMLElement =>
    h('span', {}, h('span', { class: `sign ${className}`, 'aria-hidden': 'true' }, sign), text);
  return h(
    'div',
    { class: 'legend muted' },
    key('●', 'down', 'to a drive'),
    key('◆', 'up', 'to a host'),
    key('A', 'owner', 'holds the drive'),
    key('▮', 'arm', 'arm'),
    key('▲', 'alert', 'torn'),
  );
}

function captionOf({ doing, cylinder }: DriveView, type: string): string {
  if (cylinder === null) return doing ?? type;
  if (doing) return doing === 'seek' ? `seek to ${cylinder}` : `${doing} · cyl ${cylinder}`;
  const idle = `${type} · cyl ${cylinder}`;
  return idle.length > CAPTION_CHARS ? `cyl ${cylinder}` : idle;
}

/** A host's controllers lose their power with it. */
function withControllers(faults: readonly ActiveFault[], { controllers }: Outline): ActiveFault[] {
  return faults.flatMap((each) => {
    const stopped = each.fault === 'power-loss' ? controllers.filter(({ hosts }) => hosts[0] === each.actor) : [];
    return [each, ...stopped.map(({ name }) => ({ ...each, actor: name }))];
  });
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
  /** What each part was last drawn as, to spare the browser the repainting. */
  private readonly drawnAs = new Map<string, string>();

  constructor(
    private readonly onSelect: (actor: string) => void,
    commentary: HTMLElement,
    below: HTMLElement,
  ) {
    this.element = panel(
      'hardware',
      'Hardware',
      [legend()],
      h('div', { class: 'stage' }, this.frame, commentary),
      below,
    );
    new ResizeObserver(() => this.fit()).observe(this.frame);
  }

  get drawn(): string[] {
    return this.drawing?.actors ?? [];
  }

  setUp({ outline }: Setup): void {
    this.outline = outline;
    this.types = new Map(actorsIn(outline).map(({ name, type }) => [name, type]));
    this.drives = new Map(outline.drives.map((drive) => [drive.name, drive]));
    this.shown = undefined;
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
    this.markers?.draw(frame.markers, frame.latest);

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
      this.drawTorn(drawing, view);
      if (!frame.activeFaults.some(({ actor }) => actor === view.name))
        drawing.setCaption(view.name, captionOf(view, drive.type));
    }
  }

  private drawTorn({ element }: TopologyDrawing, { name, tornSectors }: DriveView): void {
    const figure = element.querySelector(`[data-actor="${CSS.escape(name)}"]`);
    figure?.querySelector('.torn')?.remove();
    const box = tornSectors && figure?.querySelector<SVGRectElement>('.case');
    if (!box) return;
    const corner = `translate(${-box.x.baseVal.value - 3} ${box.y.baseVal.value + 3})`;
    const title = svg('title', {}, counted(tornSectors, 'torn sector'));
    box.after(
      svg(
        'g',
        { class: 'torn', transform: corner },
        title,
        svg('path', { d: 'M0-8 8 6H-8z' }),
        svg('text', { y: 4.5 }, '!'),
      ),
    );
  }

  private drawFaults(drawing: TopologyDrawing, frame: Frame): void {
    const activeFaults = withControllers(frame.activeFaults, this.outline);
    drawing.mark(
      'flagged',
      activeFaults.map(({ actor }) => actor),
    );
    for (const name of drawing.actors) drawing.setCaption(name, this.types.get(name) ?? '');
    for (const wire of drawing.element.querySelectorAll('.cut')) wire.classList.remove('cut');
    for (const { actor, fault, port } of activeFaults) {
      const others = activeFaults.filter((each) => each.actor === actor).length - 1;
      drawing.setCaption(actor, others > 0 ? `${fault} +${others}` : fault);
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
