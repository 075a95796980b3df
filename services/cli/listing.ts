import type { DriveSpec } from '../../machines/common/spec.js';
import { formatDuration } from '../../shared/sim/time.js';
import { quoted } from '../../shared/text/nearest.js';
import { count, counted } from '../../shared/text/numbers.js';
import { Topology } from '../simulation/topology.js';
import type { Scenario } from '../scenario/scenario.js';
import { table } from './table.js';

function cableOf({ cables, disabledPorts }: DriveSpec, name: 'a' | 'b'): string {
  const cable = cables.find(({ port }) => port === name);
  return cable ? `${cable.controller}/${cable.slot}${disabledPorts.includes(name) ? ' (off)' : ''}` : '-';
}

/** A scenario's expanded topology, for people. */
export function listingOf(scenario: Scenario): string {
  const { hosts, controllers, drives, uplinks, workloads, faults, source } = scenario;
  const sizes = [
    counted(hosts.length, 'host'),
    counted(controllers.length, 'controller'),
    counted(drives.length, 'drive'),
    counted(new Topology(scenario).islands.length, 'island'),
  ];
  const section = (head: string[], rows: string[][]): string =>
    rows.length > 0 ? `\n${table(head, rows, head.length)}\n` : '';
  return [
    `${source.name} is valid: ${sizes.join(', ')}\n`,
    section(
      ['Host', 'Type', 'Interrupt latency'],
      hosts.map(({ name, type, interruptLatencyNs }) => [name, type, formatDuration(interruptLatencyNs)]),
    ),
    section(
      ['Controller', 'Type', 'Host'],
      controllers.map(({ name, type, hosts }) => [name, type, hosts.join(', ')]),
    ),
    section(
      ['Drive', 'Type', 'Port a', 'Port b', 'Cylinders × heads × sectors', 'Sectors', 'rpm'],
      drives.map((drive) => [
        drive.name,
        drive.type,
        cableOf(drive, 'a'),
        cableOf(drive, 'b'),
        Object.values(drive.geometry).join(' × '),
        count(drive.sectors),
        String(drive.rpm),
      ]),
    ),
    section(
      ['Uplink', 'Mbit/s', 'Hosts'],
      uplinks.map(({ name, bitsPerSecond, hosts }) => [name, String(bitsPerSecond / 1e6), hosts.join(', ')]),
    ),
    section(
      ['Workload', 'Pattern', 'Streams'],
      workloads.map(({ name, pattern, program, streams }) => [
        name,
        program === null ? pattern : `program ${quoted(program)}`,
        count(streams.length),
      ]),
    ),
    section(
      ['Fault', 'On', 'At', 'For'],
      faults.map(({ type, target, atNs, forNs }) => [
        type,
        target,
        formatDuration(atNs),
        forNs === null ? 'the rest of the run' : formatDuration(forNs),
      ]),
    ),
  ].join('');
}
