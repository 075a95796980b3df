import { bytesOf } from '../../shared/disk/sector.js';
import { faultsOn } from './faults.js';
import { REGISTERS, SEEK_CYLINDER } from './operations.js';
import { hostOf, MS, otherOf, PORTS, Run, scenarioOf, SECOND } from './rig.js';

/** Cases at the registers: one operation on each port, with no driver between. */

/** When A's operation begins; what comes before has ended by then. */
const START_NS = 200 * MS;
/** The longest timeout of any manual is the Xylogics's 2 s, which one command may meet twice. */
const PATIENCE_NS = 5 * SECOND;
/** Each port writes its own sector, beginning with its own byte, and reads the other's. */
const OWN = { a: { sector: 1, byte: 0x5a }, b: { sector: 3, byte: 0x3c } };
const UNREAD = 0x77;

const isWrite = (operation) => operation.endsWith('write');

class HostStopped extends Error {}

/** One host's console. */
function consoleOf(rig, run, port) {
  const send = (line) => {
    run.simulation.command(`use ${hostOf(port)}`);
    const reply = run.simulation.command(line);
    if (reply.ok) return reply;
    throw /paused|crashed|power/.test(reply.error) ? new HostStopped() : new Error(`${line}: ${reply.error}`);
  };
  const registers = REGISTERS[rig.controller](rig, send, `c${port}`);
  const fill = (byte) =>
    send(`poke ${registers.buffer} ${registers.unitBytes === 2 ? byte * 0x101 : `${byte} ${byte}`}`);
  function* perform(operation) {
    if (isWrite(operation)) fill(OWN[port].byte);
    if (operation === 'read') fill(UNREAD);
    const ok = yield* registers.operations[operation](OWN[isWrite(operation) ? port : otherOf(port)].sector);
    return { ok, byte: send(`peek ${registers.buffer}`).values[0] & 0xff };
  }
  return { ...registers, send, perform };
}

/** Lets a task go on for as long as it has nothing to wait for. */
function resume(run, task) {
  const { simulation } = run;
  try {
    while (simulation.now >= task.wakeNs) {
      const reply = task.waiting && task.send(task.waiting.line);
      if (task.waiting && !task.waiting.isDone(reply)) return;
      const { done, value } = task.steps.next(reply);
      if (done) return Object.assign(task, value, { endNs: simulation.now });
      task.waiting = value.line ? value : undefined;
      if (value.sleepNs) task.wakeNs = simulation.now + value.sleepNs;
    }
  } catch (error) {
    if (!(error instanceof HostStopped)) throw error;
    Object.assign(task, { ok: false, endNs: simulation.now });
  }
}

/** Runs tasks side by side. One that has not ended in time is `hung`. */
function together(run, tasks) {
  const { simulation } = run;
  for (const task of tasks) task.wakeNs = task.startNs;
  for (let open = tasks; open.length > 0;) {
    for (const task of open) {
      resume(run, task);
      if (task.endNs === undefined && simulation.now >= task.startNs + PATIENCE_NS)
        Object.assign(task, { ok: false, hung: true, endNs: simulation.now });
    }
    open = open.filter(({ endNs }) => endNs === undefined);
    const limitsNs = open.map(({ wakeNs, startNs }) => (wakeNs > simulation.now ? wakeNs : startNs + PATIENCE_NS));
    const isDue = open.some(({ wakeNs, waiting }) => !waiting && wakeNs <= simulation.now);
    if (open.length > 0 && !isDue) run.advance(Math.min(...limitsNs));
  }
}

/** `state` says who holds the drive at the start, or what A has begun on it. `plan` is `[operation, startNs]` by port. */
function play(rig, state, plan, faults = []) {
  const run = new Run(rig, scenarioOf(rig, {}, faults));
  const consoles = { a: consoleOf(rig, run, 'a'), b: consoleOf(rig, run, 'b') };
  const alone = (port, steps) => together(run, [{ send: consoles[port].send, steps, startNs: run.simulation.now }]);
  for (const port of PORTS) if (consoles[port].prepare) alone(port, consoles[port].prepare());
  const holder = PORTS.find((port) => state === `held by ${port}`);
  if (holder) alone(holder, consoles[holder].perform('select'));
  if (consoles.a.unawaited?.[state]) {
    run.simulation.step(START_NS - MS - run.simulation.now);
    consoles.a.unawaited[state]();
  }
  const tasks = Object.entries(plan).map(([port, [operation, startNs]]) => {
    const { send, perform } = consoles[port];
    return { port, operation, startNs, send, steps: perform(operation) };
  });
  together(run, tasks);
  return { run, tasks, consoles };
}

function checkAnswer(run, task, { mayHang }, hasFault) {
  const { port, operation, startNs, endNs, ok, hung } = task;
  const isHolder = run.ownerAt(endNs) === port && run.ownerAt(startNs) === port;
  run.expect(!hung || mayHang({ hasFault, isHolder, operation }), `${operation} on ${port} had no answer`);
  if (!ok || operation === 'reset') return;
  if (operation !== 'release')
    run.expect(run.ownedDuring(port, startNs, endNs), `${operation} on ${port} was called good without the drive`);
  else if (!hasFault)
    run.expect(run.ownerAt(endNs + MS) !== port, `release on ${port} was called good, but left it held`);
}

function checkData(rig, run, tasks, blank, hasFault) {
  const taskOn = (port, name) => tasks.find((task) => task.port === port && task.operation.endsWith(name));
  const byteAt = (sector) => bytesOf(run.platter(sector), 1)[0];
  const torn = run.facts('torn').map(({ sector }) => sector);
  run.expect(torn.length === 0 || hasFault, 'a sector was torn with no fault');
  for (const port of PORTS) {
    const [{ sector, byte }, write, read] = [OWN[port], taskOn(port, 'write'), taskOn(otherOf(port), 'read')];
    // The arm is on one cylinder or the other.
    const places = [sector, SEEK_CYLINDER * rig.cylinderSectors + sector];
    const recorded = run
      .facts('transfer')
      .filter((fact) => fact.op === 'write' && fact.port === port && fact.sector >= 0);
    const isThere = recorded.some(
      (fact) => fact.t <= write?.endNs && byteAt(fact.sector) === byte && !torn.includes(fact.sector),
    );
    run.expect(!write?.ok || isThere, `a good write on ${port} is not on the platter`);
    run.expect(
      recorded.every((fact) => write && places.includes(fact.sector)),
      `port ${port} recorded a write that was never issued`,
    );
    for (const place of places) {
      const isChanged = torn.includes(place) || recorded.some((fact) => fact.sector === place);
      run.expect(isChanged || byteAt(place) === blank, 'a sector changed with no write');
    }
    const isRight = read?.byte === blank || (write && read?.byte === byte);
    run.expect(!read?.ok || isRight, `a good read on ${otherOf(port)} gave what was never written`);
  }
}

function judge(rig, state, plan, faults = []) {
  const { run, tasks, consoles } = play(rig, state, plan, faults);
  run.simulation.step(100 * SECOND);
  for (const port of PORTS) consoles[port].clearUp?.();
  run.settle();
  // A host that went down is waiting for no answer.
  for (const task of tasks) {
    const downs = run.facts('host').filter(({ actor, up }) => actor === hostOf(task.port) && !up);
    if (downs.some(({ t }) => t <= task.endNs)) Object.assign(task, { ok: false, hung: false });
  }
  for (const task of tasks) checkAnswer(run, task, consoles[task.port], faults.length > 0);
  checkData(rig, run, tasks, bytesOf(run.platter(OWN.a.sector + 1), 1)[0], faults.length > 0);
  run.checkHolders(tasks.filter(({ operation }) => operation === 'steal').map(({ port }) => port));
  return run.finish();
}

/** Where A's operation can be met, when it is alone. */
function instantsOf(rig, state, operation) {
  const { run, tasks } = play(rig, state, { a: [operation, START_NS] });
  run.simulation.step(MS);
  run.simulation.close();
  return run.instants(START_NS, tasks[0].endNs + MS);
}

/** How long B's operation takes to reach the drive. */
function leadNsOf(rig, operation) {
  const { run } = play(rig, 'free', { b: [operation, START_NS] });
  run.simulation.close();
  return (run.messages.find(({ t, to }) => to === 'disk' && t >= START_NS)?.t ?? START_NS) - START_NS;
}

export function registerGroups(rig) {
  const { operations: byName, unawaited = {} } = REGISTERS[rig.controller](rig, undefined, '');
  const operations = Object.keys(byName);
  const states = ['free', 'held by a', 'held by b', ...Object.keys(unawaited)];
  const leadsNs = {};
  const leadNs = (operation) => (leadsNs[operation] ??= leadNsOf(rig, operation));
  const pairs = states.flatMap((state) =>
    operations.flatMap((first) =>
      operations.map((second) => ({
        name: `registers, ${state}: ${first} on a, ${second} on b`,
        instants: () => instantsOf(rig, state, first),
        run: (t) => judge(rig, state, { a: [first, START_NS], b: [second, t - leadNs(second)] }),
      })),
    ),
  );
  const faulted = operations.flatMap((first) =>
    faultsOn(OWN[isWrite(first) ? 'a' : 'b'].sector).map((fault) => {
      const state = first === 'select' ? 'free' : first === 'steal' ? 'held by b' : 'held by a';
      const second = rig.canSteal && first !== 'steal' ? 'steal' : 'select';
      return {
        name: `registers, ${state}: ${first} on a, ${fault.name}, then ${second} on b`,
        instants: () => instantsOf(rig, state, first),
        run: (t) => judge(rig, state, { a: [first, START_NS], b: [second, t + MS / 2] }, fault.at(t)),
      };
    }),
  );
  return [...pairs, ...faulted];
}
