import type { Operation } from '../../../shared/sim/facts.js';
import { kindOf, linkPair, type Link, type TraceLine } from '../../../shared/sim/link.js';
import type { UplinkSpec } from '../spec.js';

export const UPLINK_KIND = 'uplink';

/** Assumed. It is short enough that two blocks in flight keep any uplink busy. */
const LATENCY_NS = 500;

/** A host asks for a turn with `block`, and the uplink answers `crossed` when the last byte is over. */
export interface Block {
  readonly type: 'block';
  /** The host's own number for it. */
  readonly block: number;
  readonly op: Operation;
  readonly bytes: number;
}

export interface Crossed extends Omit<Block, 'type'> {
  readonly type: 'crossed';
  readonly durationNs: number;
}

/** The name of a host's end of its link to an uplink. The other end has the host's name. */
export function uplinkPort(uplink: string): string {
  return `${UPLINK_KIND}:${uplink}`;
}

export function uplinkLinks({ name, hosts }: UplinkSpec): Link[] {
  return hosts.flatMap((host) =>
    linkPair(
      UPLINK_KIND,
      'data',
      { actor: host, port: uplinkPort(name), latencyNs: LATENCY_NS },
      { actor: name, port: host, latencyNs: LATENCY_NS },
    ),
  );
}

export function describeUplink({ subject, type, op, bytes }: TraceLine): string | undefined {
  if (kindOf(subject) !== UPLINK_KIND) return undefined;
  const data = `${Number(bytes)} bytes of a ${op === 'write' ? 'write' : 'read'}`;
  return type === 'block' ? `a turn for ${data}` : type === 'crossed' ? `${data} have crossed` : undefined;
}
