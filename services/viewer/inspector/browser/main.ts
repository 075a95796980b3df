import { createBrowserInspector, type StatelyInspectionEvent } from '@statelyai/inspect';
import { combineLatest, filter, fromEvent, take } from 'rxjs';
import type { AnyActorRef } from 'xstate';
import { formatDuration } from '../../../../shared/sim/time.js';
import { connect } from '../../../page/browser/connection.js';
import { h, setText } from '../../../page/browser/dom.js';
import { themeButton } from '../../../page/browser/theme.js';
import { MAX_TRANSITIONS, STATELY_ORIGIN, type Batch, type Transition } from '../protocol.js';
import './inspector.css';

/** Transitions a second. */
const RATES = [0, 1, 5, 20, 100];
const FIRST_RATE = 5;
const DEFINITION_DEPTH = 100;

const transitions: Transition[] = [];
let inspector: ReturnType<typeof createBrowserInspector> | undefined;
let fed = 0;
let timer: number | undefined;

const frame = h('iframe', { title: 'The Stately inspector', sandbox: 'allow-scripts allow-same-origin', hidden: true });
const status = h('span', { class: 'muted status' });
const step = h('button', { type: 'button', disabled: true, onclick: feed }, 'Step');
const rate = h(
  'select',
  { name: 'rate', onchange: pace },
  ...RATES.map((value) =>
    h(
      'option',
      { value, selected: value === FIRST_RATE },
      value ? `${value} transition${value === 1 ? '' : 's'} a second` : 'paused',
    ),
  ),
);
const consent = h(
  'section',
  { class: 'panel' },
  h(
    'p',
    {},
    `The inspector is a third party's page, at ${STATELY_ORIGIN}. Opening it hands that page your actors' names, their charts, and their events and registers, for up to the first ${MAX_TRANSITIONS.toLocaleString('en')} transitions.`,
  ),
  h('button', { type: 'button', class: 'primary', onclick: open }, 'Open the Stately inspector'),
);

function showStatus(): void {
  const time = fed > 0 ? `, up to ${formatDuration(transitions[fed - 1].t)} of virtual time` : '';
  setText(status, `${fed} of ${transitions.length} transitions fed${time}`);
}

/** Feeds one event, and any charts that start before it. */
function feed(): void {
  while (inspector && fed < transitions.length) {
    const { chart, definition, event, value, context } = transitions[fed++];
    if (definition) {
      inspector.actor({ sessionId: chart, logic: { config: definition } } as unknown as AnyActorRef, {
        status: 'active',
        value,
        context,
      });
      continue;
    }
    inspector.event(chart, event);
    inspector.snapshot(chart, { value, context }, { event });
    break;
  }
  showStatus();
}

function pace(): void {
  clearInterval(timer);
  if (rate.value !== '0') timer = window.setInterval(feed, 1000 / Number(rate.value));
}

function open(): void {
  [consent.hidden, frame.hidden] = [true, false];
  const opened = createBrowserInspector({
    url: `${STATELY_ORIGIN}/inspect`,
    iframe: frame,
    serializationDepthLimit: DEFINITION_DEPTH,
    // Left alone, all the charts of one machine would have the same name.
    serialize: (event): StatelyInspectionEvent =>
      event.type === '@xstate.actor' ? { ...event, name: event.sessionId } : event,
  });
  const connected$ = fromEvent<MessageEvent<{ type?: string } | null>>(window, 'message').pipe(
    filter(({ origin, data }) => origin === STATELY_ORIGIN && data?.type === '@statelyai.connected'),
  );
  // The library drops what it is given before both of these.
  combineLatest([connected$, fromEvent(frame, 'load')])
    .pipe(take(1))
    .subscribe(() => {
      inspector = opened;
      step.disabled = false;
      pace();
    });
}

document.title = 'Inspector · Spindle';
document.body.append(
  h('header', {}, h('strong', {}, 'Spindle inspector'), h('label', {}, 'Speed ', rate), step, status, themeButton()),
  consent,
  frame,
);
const server$ = connect<Batch | 'received'>();
server$.pipe(filter((message) => message !== 'received')).subscribe({
  next(batch) {
    transitions.push(...batch.transitions);
    showStatus();
    if (batch.isLast) server$.next('received');
  },
  error: () => setText(status, 'spindle has stopped.'),
});
