import { BehaviorSubject, exhaustMap, filter, Subject, take } from 'rxjs';
import type { WebSocket } from 'ws';
import * as z from 'zod';
import { InputError, reasonOf } from '../../shared/errors.js';
import { parseDuration } from '../../shared/sim/time.js';
import { FrameBuilder } from './frame-builder.js';
import type { Player } from './player.js';
import { MAX_SPEED, MIN_SPEED, type Answer, type Command, type Frame } from './protocol.js';

const TEXT = z.string().max(1000);

const COMMAND: z.ZodType<Command> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('ready') }),
  z.object({ type: z.enum(['play', 'pause', 'step', 'step-back']) }),
  z.object({
    type: z.literal('focus'),
    focus: z.object({
      actor: z.string().nullable(),
      chart: TEXT.nullable(),
      filter: TEXT,
      onlyActor: z.boolean(),
      withEvents: z.boolean().optional(),
      drawn: z.array(z.string()),
    }),
  }),
  z.object({ type: z.literal('speed'), speed: z.union([z.literal('max'), z.number().min(MIN_SPEED).max(MAX_SPEED)]) }),
  z.object({ type: z.literal('stop-at-violation'), isOn: z.boolean() }),
  z.object({ type: z.literal('go-to'), time: TEXT }),
  z.object({ type: z.literal('fault'), keys: z.record(TEXT, TEXT) }),
  z.object({ type: z.literal('remove-fault'), faultId: z.int() }),
]);

/** As a scenario writes a duration, or as the page writes a time, with its digits in groups. */
function timeNsOf(text: string): number {
  return parseDuration(text.replace(/(?<=\.[\d\s]*\d)\s(?=\d)/g, ''));
}

function execute(command: Exclude<Command, { type: 'ready' }>, player: Player, frames: FrameBuilder): void {
  switch (command.type) {
    case 'focus':
      return frames.setFocus(command.focus);
    case 'play':
      return player.play();
    case 'pause':
      return player.pause();
    case 'step':
      return player.step(frames.filter);
    case 'step-back':
      return player.stepBack(frames.filter);
    case 'speed':
      return player.setSpeed(command.speed);
    case 'stop-at-violation':
      player.stopsAtViolation = command.isOn;
      return player.wake();
    case 'go-to':
      return command.time.trim() === '0' ? player.restart() : player.goTo(timeNsOf(command.time));
    case 'fault':
      return player.injectFault(command.keys);
    case 'remove-fault':
      return player.removeFault(command.faultId);
  }
}

/** Serves one open page. It gets a frame only when it has drawn the last, so a slow one skips frames and holds nothing up. */
export function servePage(socket: WebSocket, player: Player): void {
  const [ready$, isBehind$] = [new Subject<void>(), new BehaviorSubject(true)];
  const frames = new FrameBuilder(player, () => isBehind$.next(true));
  const send = (message: Frame | Answer): void => socket.send(JSON.stringify(message));
  const subscription = ready$.pipe(exhaustMap(() => isBehind$.pipe(filter(Boolean), take(1)))).subscribe(() => {
    isBehind$.next(false);
    send(frames.frame());
  });
  subscription.add(player.changes$.subscribe(() => isBehind$.next(true)));
  subscription.add(() => frames.close());
  socket.on('close', () => subscription.unsubscribe());

  socket.on('message', (data) => {
    let to = 'unknown';
    try {
      const command = COMMAND.safeParse(JSON.parse(String(data))).data;
      if (!command) throw new InputError('That is not a command of the viewer');
      if (command.type === 'ready') return ready$.next();
      to = command.type;
      execute(command, player, frames);
      if (to === 'go-to' || to === 'fault') send({ type: 'answer', to, error: null });
      if (to === 'focus') isBehind$.next(true);
    } catch (error) {
      send({ type: 'answer', to, error: reasonOf(error) });
    }
  });
  player.wake();
}
