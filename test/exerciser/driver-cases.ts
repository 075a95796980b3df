import { sameSector } from '../../shared/disk/sector.js';
import { faultsOn } from './faults.js';
import { MS, Run, scenarioOf, SECOND, SETTLED_NS } from './rig.js';

/** Cases through the drivers: one request or transaction from each host, on the same two sectors. */

const START_NS = 10 * MS;
const OPERATIONS = {
  read: { pattern: 'sequential' },
  write: { pattern: 'sequential', writes: 1 },
  // Long enough for the other host to do a whole update of its own meanwhile.
  update: { pattern: 'update', reserve: 'transaction', compute: '300ms' },
};

/** The two sectors lie on two cylinders, or on two units of a cabinet. */
function firstSectorOf({ drive, cylinderSectors, type }) {
  return (type === 'dd-39' ? drive.geometry.cylinders : 10) * cylinderSectors - 1;
}

function workloadOf(rig, host, operation, atNs, onBusy = 'backoff') {
  const keys = { host, start: firstSectorOf(rig), span: 2, sectors: 2, requests: 1, at: `${atNs}ns`, onBusy };
  const patience = onBusy === 'steal' ? { stealAfter: '0s' } : { retryDelay: '5ms' };
  return {
    ...keys,
    ...patience,
    ...OPERATIONS[operation],
    ...(host === 'B' && operation === 'update' && { compute: '1ms' }),
  };
}

function checkRequests(run, { workloads, faults }) {
  const ended = run.facts('request');
  run.expect(ended.length === run.facts('arrival').length, 'a request never ended');
  const transfers = run.facts('transfer');
  for (const { t, request, workload, port, op, sector, sectors, failure } of ended) {
    const isOwnDoing =
      workloads[workload].onBusy === 'fail' || (workloads.b.onBusy === 'steal' && /was lost/.test(failure));
    run.expect(failure === null || faults.length > 0 || isOwnDoing, `a ${op} failed with no fault: ${failure}`);
    for (let at = sector; failure === null && at < sector + sectors; at++) {
      const isMoved = transfers.some(
        (each) => each.t <= t && each.sector === at && each.op === op && each.port === port && each.request === request,
      );
      run.expect(isMoved, `a good ${op} on ${port} had not reached the platter`);
    }
  }
}

/** Each sector holds what its last recorded write carried, and its neighbours what they did. */
function checkPlatter(rig, run, before, hasFault) {
  const first = firstSectorOf(rig);
  for (const [sector, initial] of before) {
    const last = run.facts('transfer', 'torn').findLast((fact) => fact.sector === sector && fact.op !== 'read');
    run.expect(last?.type !== 'torn' || hasFault, 'a sector was torn with no fault');
    if (last?.type === 'torn') continue;
    const issued = run
      .facts('access-began')
      .filter(({ op, actor }) => op === 'write' && actor.toLowerCase() === last?.port);
    const allowed = last ? issued.map(({ data }) => data[sector - first]) : [initial];
    const isAllowed = allowed.some(
      (value) => value !== undefined && sameSector(run.platter(sector), value, rig.drive.sectorBytes),
    );
    run.expect(isAllowed, 'the platter holds a write that was never issued');
  }
}

function judge(rig, workloads, faults) {
  const scenario = scenarioOf(rig, workloads, faults);
  const run = new Run(rig, scenario);
  const before = [-1, 0, 1, 2].map((offset) => firstSectorOf(rig) + offset).map((at) => [at, run.platter(at)]);
  run.settle();
  checkRequests(run, scenario);
  checkPlatter(rig, run, before, faults.length > 0);
  run.checkHolders(workloads.b.onBusy === 'steal' ? ['b'] : []);
  run.expect(run.ownerAt(SETTLED_NS) === null, `the drive was left held by port ${run.ownerAt(SETTLED_NS)}`);
  return run.finish();
}

function instantsOf(rig, workloads) {
  const run = new Run(rig, scenarioOf(rig, workloads, []));
  run.simulation.step(3 * SECOND);
  run.simulation.close();
  // A release follows the last request.
  return run.instants(START_NS, run.facts('request').findLast(({ actor }) => actor === 'A').t + 5 * MS);
}

export function driverGroups(rig) {
  const operations = Object.keys(OPERATIONS);
  const policies = ['backoff', 'fail', ...(rig.canSteal ? ['steal'] : [])];
  return operations.flatMap((first) => {
    const a = workloadOf(rig, 'A', first, START_NS);
    const instants = () => instantsOf(rig, { a });
    const pairs = operations.flatMap((second) =>
      policies.map((onBusy) => ({
        name: `drivers: ${first} on a, ${second} on b with onBusy ${onBusy}`,
        instants,
        run: (t) => judge(rig, { a, b: workloadOf(rig, 'B', second, t, onBusy) }, []),
      })),
    );
    const faulted = faultsOn(firstSectorOf(rig)).flatMap((fault) =>
      policies
        .filter((onBusy) => onBusy !== 'fail')
        .map((onBusy) => ({
          name: `drivers: ${first} on a, ${fault.name}, then update on b with onBusy ${onBusy}`,
          instants,
          run: (t) => judge(rig, { a, b: workloadOf(rig, 'B', 'update', t + MS / 2, onBusy) }, fault.at(t)),
        })),
    );
    return [...pairs, ...faulted];
  });
}
