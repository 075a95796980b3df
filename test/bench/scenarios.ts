import { models } from '../../index.js';
import { packagePath } from '../../shared/package.js';

/** `drives` of one type, all streaming a cylinder at a time, with every slot of a controller filled. */
export function streaming(type, drives, duration, controllersEach = 1) {
  const all = models();
  const [controller, { host, slots }] = Object.entries(all).find(([, model]) => model.drives?.includes(type));
  const controllers = Math.ceil(drives / slots);
  return {
    duration,
    hosts: { host: { type: host, count: Math.ceil(controllers / controllersEach) } },
    controllers: { controller: { type: controller, count: controllers, host: 'host' } },
    drives: { disk: { type, count: drives, a: 'controller' } },
    workloads: { load: { host: 'host', pattern: 'sequential', sectors: all[type].heads * all[type].sectorsPerTrack } },
  };
}

/** With 48 drives, the largest Cray I/O Subsystem; with more, several of them. */
export function subsystem(drives, duration) {
  return streaming('dd-49', drives, duration, 4);
}

/** The same drives, each reading one sector at a time at random. */
export function randomLoad(drives, duration) {
  return { ...subsystem(drives, duration), workloads: { load: { host: 'host', pattern: 'random' } } };
}

/** On each of 16 DD-49s, `updates` of 64 sectors at random. */
export function updating(updates) {
  const { duration: _duration, ...hardware } = subsystem(16, null);
  return { ...hardware, workloads: { load: { host: 'host', pattern: 'update', sectors: 64, requests: updates } } };
}

/** One-sector requests on one DD-49, a third of them writes, as in DiskSim's `synthopen`. */
export function randomRequests(requests, writes = 0.34) {
  const { duration: _duration, ...hardware } = streaming('dd-49', 1, null);
  return { ...hardware, workloads: { load: { host: 'host', pattern: 'random', writes, requests } } };
}

/** The same requests, all reads, from a program. */
export function randomProgram(requests) {
  const program = packagePath('test', 'bench', 'random-program.ts');
  return { ...randomRequests(1), workloads: { load: { host: 'host', program, params: { requests } } } };
}

/** A console script that crashes that scenario's host again and again. */
export function reboots(boots) {
  return 'fault { type: host-crash, host: host, for: 10ms }\nstep 200ms\n'.repeat(boots);
}
