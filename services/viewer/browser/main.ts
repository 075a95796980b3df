import { animationFrameScheduler, filter, observeOn } from 'rxjs';
import { connect } from '../../page/browser/connection.js';
import { h } from '../../page/browser/dom.js';
import '../../page/browser/theme.js';
import { actorsIn } from '../../page/outline.js';
import type { Answer, Command, Focus, Frame, Setup } from '../protocol.js';
import { ActorPanel } from './actor-panel.js';
import { Commentary } from './commentary.js';
import { Controls } from './controls.js';
import { FaultDialog } from './fault-dialog.js';
import { HardwarePanel } from './hardware-panel.js';
import { Incidents } from './incidents.js';
import { Keyboard } from './keyboard.js';
import { MessageList } from './message-list.js';
import { enlargePanel, shrinkPanels } from './panel.js';
import { savedFocus, saveFocus } from './saved-focus.js';
import { WorkloadTable } from './workload-table.js';
import './viewer.css';
import './panels.css';
import './actor-panel.css';

/** With more actors than this, the hardware takes the window's whole width. */
const FEW_ACTORS = 16;
/** With no more than this, the drawing leaves room beside it. */
const NARROW_ACTORS = 7;

const server$ = connect<Frame | Answer | Command>();
const send = (command: Command): void => server$.next(command);
let focus = savedFocus();
let actors: string[] = [];

function changeFocus(change: Partial<Focus>): void {
  focus = { ...focus, ...change };
  send({ type: 'focus', focus });
  hardware.select(focus.actor);
  messages.showFocus(focus);
  saveFocus(focus);
}

const select = (actor: string): void => changeFocus({ actor, chart: null });
const showOnly = (filter: string): void => {
  changeFocus({ filter, onlyActor: false });
  enlargePanel(messages.element);
};
const selectNext = (offset: number): void =>
  select(actors[(actors.indexOf(focus.actor ?? '') + offset + actors.length) % actors.length] ?? null);

const faults = new FaultDialog(send);
const controls = new Controls(send, { fault: () => faults.open(focus.actor), help: () => keyboard.help.showModal() });
const [workloads, commentary] = [new WorkloadTable(), new Commentary(showOnly)];
const incidents = new Incidents({
  select(actor) {
    shrinkPanels();
    select(actor);
  },
  filter: showOnly,
  remove: (faultId) => send({ type: 'remove-fault', faultId }),
});
const hardware = new HardwarePanel(select, commentary.element, workloads.element);
const actorPanel = new ActorPanel(select, (chart) => changeFocus({ chart }));
const messages = new MessageList(changeFocus);
const main = h('main', {}, hardware.element, messages.element, actorPanel.element);

const keyboard = new Keyboard([
  { keys: [' '], name: 'Space', does: 'Play or pause', act: () => controls.play.click() },
  {
    keys: ['ArrowRight', '.'],
    name: '→ or .',
    does: 'Step to the next message that the filter lets through',
    act: () => controls.step.click(),
  },
  { keys: ['ArrowLeft', ','], name: '← or ,', does: 'Step back', act: () => controls.back.click() },
  { keys: ['+', '='], name: '+', does: 'Faster', act: () => controls.changeSpeed(+1) },
  { keys: ['-'], name: '−', does: 'Slower', act: () => controls.changeSpeed(-1) },
  { keys: ['r'], name: 'R', does: 'Back to the start', act: () => controls.restart.click() },
  { keys: ['g'], name: 'G', does: 'Go to a time', act: () => controls.time.focus() },
  { keys: [']'], name: ']', does: 'Next actor', act: () => selectNext(+1) },
  { keys: ['['], name: '[', does: 'Previous actor', act: () => selectNext(-1) },
  { keys: ['c'], name: 'C', does: "The actor's next chart", act: () => actorPanel.nextChart() },
  { keys: ['v'], name: 'V', does: 'The present state, or the whole chart', act: () => actorPanel.diagram.toggleView() },
  { keys: ['/'], name: '/', does: 'Filter the messages', act: () => messages.filter.focus() },
  { keys: ['f'], name: 'F', does: 'Inject a fault', act: () => controls.fault.click() },
  { keys: ['t'], name: 'T', does: 'Light or dark theme', act: () => controls.theme.click() },
  { keys: ['Escape'], name: 'Esc', does: 'Leave a field, a dialog or an enlarged panel', act: shrinkPanels },
  { keys: ['?'], name: '?', does: 'This list', act: () => keyboard.help.showModal() },
]);

function setUp(setup: Setup): void {
  const { hosts, controllers } = setup.outline;
  actors = actorsIn(setup.outline).map(({ name }) => name);
  document.title = `${setup.title} · Spindle`;
  main.classList.toggle('wide', actors.length > FEW_ACTORS);
  main.classList.toggle('narrow', actors.length <= NARROW_ACTORS);
  main.classList.toggle('chartless', setup.kind !== 'scenario');
  for (const part of [controls, faults, actorPanel, hardware]) part.setUp(setup);
  const firstActor = [...controllers, ...hosts].at(0)?.name ?? null;
  // On a server, an actor may yet speak.
  const isKnown = focus.actor !== null && (setup.kind === 'nats' || actors.includes(focus.actor));
  changeFocus({ drawn: hardware.drawn, actor: isKnown ? focus.actor : firstActor });
}

function draw(frame: Frame): void {
  if (frame.setup) setUp(frame.setup);
  for (const part of [controls, workloads, commentary, incidents, hardware, actorPanel, messages]) part.draw(frame);
  send({ type: 'ready' });
}

document.body.append(controls.element, incidents.element, main, faults.element, keyboard.help);
server$
  .pipe(
    filter((message) => message.type === 'frame'),
    observeOn(animationFrameScheduler),
  )
  .subscribe({ next: draw, error: () => controls.disconnect(), complete: () => controls.disconnect() });
server$.pipe(filter((message) => message.type === 'answer')).subscribe({
  next: ({ to, error }) => (to === 'fault' ? faults : controls).answer(error),
  error: () => undefined,
});
send({ type: 'ready' });
