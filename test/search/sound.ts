import { loadScenario, parseScenario } from '../../index.js';
import { packagePath } from '../../shared/package.js';
import { FAMILY_DRIVES } from '../support/families.js';

/** Scenarios in which a search must find nothing. */

/** Each example program, and the override that cures it. */
export const CURES = {
  lease: 'workloads.lease.params.fence=true',
  'write-ahead-log': 'workloads.bank.params.commitLast=true',
  mirror: 'workloads.mirror.params.logIntent=true',
  'disk-paxos': 'workloads.paxos.params.recover=true',
};

export function exampleProgram(name, isCured) {
  return loadScenario(packagePath('examples', `${name}.yaml`), { set: isCured ? [CURES[name]] : [] });
}

const PATIENT = { onBusy: 'backoff', retryDelay: '10ms' };
/** Giving up on a torn sector takes a driver up to 0.8 s. Hosts that steal sooner rob each other for minutes. */
const STEALING = { onBusy: 'steal', retryDelay: '10ms', stealAfter: '1s' };

/** All of it falls on a few sectors, so that reads check writes. With no duration, every recovery runs to its end. */
function work(host, name, policy) {
  const common = { host, drives: 'disk', start: 100, ...policy };
  return {
    [`${name}-count`]: { ...common, pattern: 'update', span: 2, requests: 2, think: '20ms', reserve: 'transaction' },
    [`${name}-mix`]: { ...common, pattern: 'random', span: 6, sectors: 3, writes: 0.6, requests: 4, think: '10ms' },
  };
}

function twoHosts({ host, controller, drive }, policy) {
  return {
    hosts: { host: { type: host, count: 2 } },
    controllers: { controller: { type: controller, count: 2, host: 'host' } },
    drives: { disk: { type: drive, a: 'controller0/0', b: 'controller1/0' } },
    workloads: work('host', 'shared', policy),
  };
}

function twoPaths({ host, controller, drive }, policy) {
  return {
    ...twoHosts({ host, controller, drive }, policy),
    hosts: { host: { type: host } },
    workloads: work('host', 'own', { ...policy, pathTimeout: '200ms', giveUpAfter: '3s' }),
  };
}

/** One controller with several accesses under way, on two drives. */
function twoDrives({ host, controller, drive }) {
  const common = { host: 'host', start: 100, span: 8 };
  return {
    hosts: { host: { type: host } },
    controllers: { controller: { type: controller, host: 'host' } },
    drives: { disk: { type: drive, count: 2, a: 'controller' } },
    workloads: {
      mix: { ...common, pattern: 'random', sectors: 2, writes: 0.6, requests: 5, depth: 3 },
      copy: { ...common, pattern: 'copy', drives: ['disk0', 'disk1'], sectors: 2, requests: 2, think: '40ms' },
    },
  };
}

function withStation() {
  const { 'shared-mix': mix } = work(['cray', 'mini'], 'shared', {});
  return {
    hosts: { cray: { type: 'cray-1' }, mini: { type: 'station' } },
    controllers: { controller: { type: 'cray-819', host: 'cray', station: 'mini' } },
    drives: { disk: { type: 'cdc-819', a: 'controller/0' } },
    workloads: { mix },
  };
}

function hardwareCases() {
  const cases = FAMILY_DRIVES.flatMap((family) => {
    const canSteal = family.controller === 'dcu-5';
    const shared = [
      ['two-hosts', twoHosts(family, PATIENT)],
      ['two-paths', twoPaths(family, canSteal ? STEALING : PATIENT)],
      ...(canSteal ? [['stealing', twoHosts(family, STEALING)]] : []),
    ];
    const all = [['two-drives', twoDrives(family)], ...(family.drive === 'rd51' ? [] : shared)];
    return all.map(([name, document]) => [`${family.drive}/${name}`, document]);
  });
  return [...cases, ['cdc-819/station', withStation()]];
}

/** By name. Each gives a scenario, and has the runs that the whole search gives it. */
export const SOUND = Object.fromEntries([
  ...Object.keys(CURES).map((name) => [`cure/${name}`, { scenario: () => exampleProgram(name, true), runs: 20_000 }]),
  ...hardwareCases().map(([name, document]) => [
    name,
    { scenario: () => parseScenario(document, { name }), runs: 5000 },
  ]),
]);
