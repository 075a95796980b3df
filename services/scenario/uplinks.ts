import * as z from 'zod';
import { fields } from '../../machines/common/keys.js';
import type { UplinkSpec } from '../../machines/common/spec.js';
import { valueAt } from './document.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';
import { names } from './values.js';

const RATE = /^\s*((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*(MB|Mbit)\/s\s*$/;
const [LEAST_BITS, MOST_BITS] = [1e3, 1e13];
const RATES = 'a rate in MB/s or Mbit/s, from 0.001Mbit/s to 10000000Mbit/s, as 100MB/s';
const MAX_OF_A_HOST = 8;

/** Parses to bits a second. Case matters, since a megabyte is eight megabits. */
const rate = z
  .string({ error: RATES })
  .meta({ pattern: RATE.source })
  .transform((text, context) => {
    const [, number, unit] = (text.length <= 64 && RATE.exec(text)) || [];
    const bitsPerSecond = Math.round(Number(number) * (unit === 'MB' ? 8e6 : 1e6));
    if (!(bitsPerSecond >= LEAST_BITS && bitsPerSecond <= MOST_BITS))
      context.addIssue({ code: 'custom', message: RATES });
    return bitsPerSecond;
  });

export const UPLINK = fields({
  rate: rate.describe('How fast it carries data, in MB/s or Mbit/s (of a million)'),
  hosts: names('a host').describe('The hosts all of whose data crosses it'),
});

export function readUplinks(reader: Reader, value: unknown, groups: HardwareGroups): UplinkSpec[] {
  const entries = reader.entries('uplinks', value);
  if (entries.length === 0) return [];
  const actors = new Set(
    [groups.hosts, groups.controllers, groups.drives].flatMap(({ all }) => all.map(({ name }) => name)),
  );
  const counts = new Map<string, number>();
  const read = (name: string, entry: unknown): UplinkSpec => {
    const [path, hostsPath] = [
      ['uplinks', name],
      ['uplinks', name, 'hosts'],
    ];
    if (actors.has(name)) reader.report(path, `the name ${name} is already taken; actors' names must be unique`);
    if (actors.add(name).size > LIMITS.actors)
      reader.refuse(path, 'brings the scenario over the limit of 100,000 actors');
    for (const host of [valueAt(entry, ['hosts'])].flat()) groups.hosts.checkName(hostsPath, host);
    const keys = reader.read(path, UPLINK, entry);
    const members = [keys.hosts].flat().flatMap((host) => groups.hosts.named(hostsPath, host));
    const hosts = [...new Set(members.map((host) => host.name))];
    for (const host of hosts) {
      counts.set(host, (counts.get(host) ?? 0) + 1);
      if ((counts.get(host) as number) > MAX_OF_A_HOST)
        reader.refuse(hostsPath, `${host} would have more uplinks than the limit of ${MAX_OF_A_HOST}`);
    }
    return { name, bitsPerSecond: keys.rate, hosts };
  };
  return entries.flatMap(([name, entry]) => reader.attempt(() => read(name, entry)) ?? []);
}
