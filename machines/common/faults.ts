import * as z from 'zod';
import type { PortName } from '../../shared/sim/facts.js';
import type { FaultType } from './family.js';
import { oneOf, whole } from './keys.js';
import type { FaultSpec, Hardware } from './spec.js';

export interface FlawOptions {
  readonly sector: number;
  readonly offset: number;
  readonly xor: readonly number[];
  readonly reads?: number;
}

const SECTOR = whole(0).describe('A linear sector number');

const badId: FaultType<{ sector: number }> = {
  description: "That sector's ID field does not match",
  target: 'drive',
  options: { sector: SECTOR },
  check({ options: { sector } }, drive, _type, refuse) {
    if (sector >= drive.sectors) refuse('sector', `${sector} is not on ${drive.name}; use 0 to ${drive.sectors - 1}`);
  },
};

const flaw: FaultType<FlawOptions> = {
  description: 'Reading the spot where that sector lies inverts some bits',
  target: 'drive',
  options: {
    sector: SECTOR,
    offset: whole(0).default(0).describe('The first byte that it spoils'),
    xor: z
      .array(whole(0, 0xff), { error: 'a list of bytes, as [0x80]' })
      .min(1, { error: 'a list of one byte or more' })
      .describe('The bits to invert, as a list of bytes'),
    reads: whole(1).optional().describe('How many reads it spoils; by default all'),
  },
  check(fault, drive, type, refuse) {
    badId.check?.(fault, drive, type, refuse);
    const [end, size] = [fault.options.offset + fault.options.xor.length, drive.sectorBytes + type.checkBytes];
    if (end > size) {
      refuse('offset', `the flaw ends at byte ${end}, but a sector of ${drive.name} has ${size} with its check bits`);
    }
  },
};

const cableCut: FaultType<{ port: PortName }> = {
  description: "That port's cable carries nothing",
  target: 'drive',
  options: { port: oneOf(['a', 'b']).describe('The port whose cable is cut') },
  check({ options: { port } }, drive, _type, refuse) {
    const cabled = drive.cables.map((cable) => cable.port);
    if (!cabled.includes(port))
      refuse('port', `${drive.name} has no cable on port ${port}; use ${cabled.join(' or ')}`);
  },
};

/** The faults that every family has. */
export const COMMON_FAULTS: Readonly<Record<string, FaultType>> = {
  flaw,
  'bad-id': badId,
  'seek-error': {
    description: 'The next seeks fail',
    target: 'drive',
    options: { count: whole(1).default(1).describe('How many seeks fail') },
  },
  'not-ready': { description: "As the drive's run switch or interlock", target: 'drive' },
  'write-protect': { description: "As the drive's write-protect switch", target: 'drive' },
  'cable-cut': cableCut,
  'host-crash': { description: 'The host stops where it is, reservations held', target: 'host' },
  'host-pause': { description: "The host's software stands still, and then goes on where it was", target: 'host' },
  'power-loss': {
    description: 'A host stops with its controllers, or a drive stops and drops its reservation',
    target: 'host',
    orTarget: 'drive',
  },
};

/** The scenario keys that may name a fault's owner. A fault has exactly one of them. */
export function targetKeysOf({ target, orTarget }: FaultType): FaultType['target'][] {
  return orTarget === undefined ? [target] : [target, orTarget];
}

/** The key that names this fault's owner in a scenario. */
export function targetKeyOf({ target }: FaultSpec, { hosts, controllers }: Hardware): FaultType['target'] {
  if (hosts.some(({ name }) => name === target)) return 'host';
  return controllers.some(({ name }) => name === target) ? 'controller' : 'drive';
}

/**
 * Who else is told of a `power-loss`, by its target. A host's controllers stop with it. A drive's hosts are warned,
 * since a drive that any select reserves gives no sign of having dropped its reservation meanwhile.
 */
export function powerDependents({ controllers, drives }: Hardware): Map<string, string[]> {
  const dependents = new Map<string, string[]>();
  for (const { name, hosts } of controllers) dependents.set(hosts[0], [...(dependents.get(hosts[0]) ?? []), name]);
  const hostsOf = new Map(controllers.map(({ name, hosts }) => [name, hosts]));
  for (const { name, cables } of drives)
    dependents.set(name, [...new Set(cables.flatMap(({ controller }) => hostsOf.get(controller) ?? []))]);
  return dependents;
}
