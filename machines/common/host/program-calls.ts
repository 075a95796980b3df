import { types } from 'node:util';
import { bytesOf, type SectorValue } from '../../../shared/disk/sector.js';
import { InputError } from '../../../shared/errors.js';
import type { Io, IoErrorCode } from '../../../shared/program/api.js';
import { ProgramPromise } from '../../../shared/program/promise.js';
import type { NoteFact, ProgramFact } from '../../../shared/sim/facts.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import { newPiece, newReservation, requestFact, takeRequestId } from './piece.js';
import type { Piece, PieceEnded, ReleaseEnded, ReserveEnded } from './piece.js';
import { PROGRAM_LIMITS, ProgramIo, type Call } from './program-io.js';
import { Boot, type ProgramState, type Reserving } from './program-state.js';

/** Starts a program, and carries its calls to the drives' queues and back. */

const RENEW_EVERY = 256;

export function observe({ io, workload }: ProgramState, state: ProgramFact['state'], message?: string): void {
  io.request = 0;
  io.observe({ type: 'program', workload: workload.name, state, ...(message !== undefined && { message }) });
}

export function start(state: ProgramState): void {
  const boot = (state.boot = new Boot(new ProgramIo(state, state.vmContext())));
  const io = boot.calls.api(state.boots++);
  observe(state, 'started');
  runMain(boot, io, state.workload.program as string);
  dispatch(state, boot);
}

function runMain({ calls }: Boot, io: Io, file: string): void {
  const { instance } = calls;
  instance.turn(() => {
    const exported = instance.evaluate();
    const main = exported.default ?? exported;
    if (typeof main !== 'function' || types.isGeneratorFunction(main))
      return instance.abort('the default export must be an async function', `${file}:1`);
    ProgramPromise.resolve(main(io)).then(
      () => (calls.hasReturned = true),
      (error: unknown) => instance.failWith(error),
    );
  });
}

export function forget(state: ProgramState): void {
  if (state.boot) endKeeping(state, state.boot);
  state.boot?.calls.close();
  state.boot = null;
  state.io.clearTimer('wake');
}

export function isWaiting({ sleepers, accesses, releases }: Boot): boolean {
  return accesses.size > 0 || releases.size > 0 || sleepers.first() !== undefined;
}

export function whyStuck({ calls, reserving }: Boot): string {
  const second = [...reserving.values()].find(({ waiting }) => waiting.length > 0);
  if (second) {
    const where = calls.instance.sourceOf(second.waiting[0].caller);
    return `waits at ${where} to reserve ${second.current?.target.drive}, which it has already and will never release`;
  }
  const last = calls.instance.lastSource;
  return `waits for a promise that nothing can settle${last === undefined ? '' : `, after ${last}`}`;
}

function refuseEndless({ workload, host, io }: ProgramState): never {
  throw new InputError(
    `workloads.${workload.name}: ${workload.program} has not ended on ${host} after the limit of ` +
      `${count(PROGRAM_LIMITS.turnsWithoutDuration)} operations, at ${formatDuration(io.nowNs)}; ` +
      'give the scenario a duration, as duration: 10s',
  );
}

/** Carries out what the program asked for in its turn, and in the turns that follow at once. */
function dispatch(state: ProgramState, boot: Boot): void {
  const { outbox } = boot.calls;
  if (state.mustEnd && boot.turns > PROGRAM_LIMITS.turnsWithoutDuration) refuseEndless(state);
  endKeeping(state, boot);
  // Fresh Maps stay in V8's young generation. An old one's rehashes leave garbage that only a full collection frees.
  if (++boot.turns % RENEW_EVERY === 0 && boot.accesses.size + boot.releases.size < RENEW_EVERY)
    [boot.accesses, boot.releases] = [new Map(boot.accesses), new Map(boot.releases)];
  for (let at = 0; at < outbox.length; at++) {
    const call = outbox[at];
    if (call.type === 'note') note(state, call);
    else if (call.type === 'sleep') sleep(state, boot, call);
    else if (call.type === 'reserve') reserve(state, boot, call);
    else if (call.type === 'release') release(state, boot, call);
    else enqueue(state, boot, call, call.type);
  }
  while (outbox.length > 0) outbox.pop();
  if (boot.reserving.size > 0) observeKeeping(state, boot);
}

function note({ io, addToDigest }: ProgramState, fact: NoteFact): void {
  io.request = 0;
  io.observe(fact);
  addToDigest(fact);
}

function sleep(state: ProgramState, boot: Boot, call: Call): void {
  const sleeper = { timeNs: state.io.nowNs + call.durationNs, rank: 0, seq: boot.sleeps++, index: -1, call };
  boot.sleepers.add(sleeper);
  if (boot.sleepers.first() === sleeper) setAlarm(state);
}

/** A sleep ends by the true clock, so one that fell due during a pause ends as soon as the pause does. */
export function setAlarm({ io, boot }: ProgramState): void {
  const first = boot?.sleepers.first();
  io.request = 0;
  if (first) io.setTimer({ type: 'wake' }, Math.max(first.timeNs - io.nowNs, 0));
}

export function wake(state: ProgramState, boot: Boot): void {
  const first = boot.sleepers.first();
  if (!first || first.timeNs > state.io.nowNs) return setAlarm(state);
  boot.sleepers.takeFirst();
  setAlarm(state);
  boot.calls.settle(first.call, true);
  dispatch(state, boot);
}

function enqueue({ io, workload, targets, serials }: ProgramState, boot: Boot, call: Call, op: Piece['op']): void {
  const { sector, sectors } = call;
  const target = targets[call.drive];
  io.request = takeRequestId(serials);
  io.observe({ type: 'arrival', workload: workload.name, drive: target.drive, op, sector, sectors });
  const piece = newPiece(workload, target, io.request, op, sector, sectors, io.nowNs);
  piece.data = call.data;
  piece.reservation = boot.reserving.get(call.drive)?.current ?? null;
  boot.accesses.set(piece, call);
  target.queue.post({ type: 'enqueue', piece });
}

function reserve(state: ProgramState, boot: Boot, call: Call): void {
  const { io, workload, targets, serials } = state;
  const target = targets[call.drive];
  if (state.unreservable.has(target.drive))
    return reject(state, boot, call, 'failed', 'its controller has two hosts, which would share the reservation');
  const reserving = boot.reserving.get(call.drive) ?? { current: null, port: null, waiting: [] };
  boot.reserving.set(call.drive, reserving);
  if (reserving.current) return void reserving.waiting.push(call);
  io.request = takeRequestId(serials);
  const reservation = (reserving.current = newReservation(workload, target, io.request));
  boot.accesses.set(reservation, call);
  target.queue.post({ type: 'reserve', reservation });
}

/** The queue serves the next reservation only when this one has been released. */
function passOn(state: ProgramState, boot: Boot, reserving: Reserving): void {
  reserving.current = reserving.port = null;
  const next = reserving.waiting.shift();
  if (next) reserve(state, boot, next);
}

function release(state: ProgramState, boot: Boot, call: Call): void {
  const reserving = boot.reserving.get(call.drive);
  if (!reserving?.current) return boot.calls.settle(call, true);
  const reservation = reserving.current;
  boot.releases.set(reservation, call);
  state.io.request = reservation.request;
  reservation.target.queue.post({ type: 'release', reservation });
  passOn(state, boot, reserving);
}

/** A program is sure to keep its drives only if nothing but its one request for another drive can wake it. */
function observeKeeping({ io }: ProgramState, boot: Boot): void {
  if (boot.accesses.size !== 1 || boot.releases.size > 0 || boot.sleepers.first()) return;
  const [{ request, target: wanted }] = boot.accesses.keys();
  for (const { current, port } of boot.reserving.values()) {
    if (!current || !port || current.target === wanted) continue;
    io.request = boot.keepingFor = request;
    io.observe({ type: 'keeping', drive: current.target.drive, port, wanted: wanted.drive });
  }
}

function endKeeping({ io }: ProgramState, boot: Boot): void {
  if (boot.keepingFor === 0) return;
  io.request = boot.keepingFor;
  io.observe({ type: 'keeping-ended' });
  boot.keepingFor = 0;
}

function reject({ targets }: ProgramState, { calls }: Boot, call: Call, code: IoErrorCode, why: string): void {
  const { drive } = targets[call.drive];
  const what = call.type === 'reserve' ? drive : `sector ${call.sector} of ${drive}`;
  const error = new calls.instance.context.globals.Error(`io.${call.type} of ${what} failed (${code}): ${why}`);
  calls.instance.blame(error, call.caller);
  calls.settle(call, false, Object.assign(error, { code }));
}

function bytesRead({ calls }: Boot, { data, sectors, target: { sectorBytes } }: Piece): Uint8Array {
  const bytes = new calls.instance.context.globals.Uint8Array(sectors * sectorBytes);
  for (let index = 0; index < sectors; index++) {
    const [value, at] = [(data as SectorValue[])[index], index * sectorBytes];
    if (typeof value === 'string') Buffer.from(bytes.buffer).write(value, at, sectorBytes, 'base64');
    else if (value !== 0) bytes.set(bytesOf(value, sectorBytes), at);
  }
  return bytes;
}

/** A request is reported even if the boot that made it is gone. */
export function endPiece(state: ProgramState, ended: PieceEnded): void {
  const { io, index, boot } = state;
  const { piece, failure, code } = ended;
  io.observe(requestFact(ended, index));
  const call = boot?.accesses.get(piece);
  if (!boot || !call) return;
  boot.accesses.delete(piece);
  if (failure !== null) reject(state, boot, call, code ?? 'failed', failure);
  else boot.calls.settle(call, true, piece.op === 'read' ? bytesRead(boot, piece) : undefined);
  dispatch(state, boot);
}

export function endReserve(state: ProgramState, boot: Boot, { reservation, port, failure, code }: ReserveEnded): void {
  const call = boot.accesses.get(reservation);
  if (!call) return;
  boot.accesses.delete(reservation);
  const reserving = boot.reserving.get(call.drive) as Reserving;
  if (reserving.current === reservation) {
    if (failure === null) reserving.port = port;
    else passOn(state, boot, reserving);
  }
  if (failure === null) boot.calls.settle(call, true);
  else reject(state, boot, call, code ?? 'failed', failure);
  dispatch(state, boot);
}

export function endRelease(state: ProgramState, boot: Boot, { reservation }: ReleaseEnded): void {
  const call = boot.releases.get(reservation);
  if (!call) return;
  boot.releases.delete(reservation);
  boot.calls.settle(call, true);
  dispatch(state, boot);
}
