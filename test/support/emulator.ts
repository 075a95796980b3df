import { createInterface } from 'node:readline';
import { attach, parseScenario } from '../../index.js';
import { start } from './cli.js';

/** An emulator's memory for each host that a greeting lists, with `peek` and `poke` as the console has them. */
export class Memories {
  accesses = [];
  /** Says which accesses get `nack`. */
  refuses = (_access) => false;

  constructor(hosts) {
    this.hosts = new Map(
      hosts.map((host) => [host.name, { ...host, bytes: Buffer.alloc(host.size * host.unitBytes) }]),
    );
    this.host = hosts[0].name;
  }

  /** The bytes of an access, or null. One that wraps is an error. */
  place(access) {
    const { bytes, unitBytes, size } = this.hosts.get(access.host);
    const { address, count } = access;
    if (!(Number.isInteger(address) && Number.isInteger(count) && address >= 0 && count > 0 && address + count <= size))
      throw new Error(`${JSON.stringify(access)} is not inside memory`);
    this.accesses.push(access);
    return this.refuses(access) ? null : bytes.subarray(address * unitBytes, (address + count) * unitBytes);
  }

  /** The fields of the console's reply, if `line` is a `peek` or a `poke`. */
  serve(line) {
    const [name, ...words] = line
      .split('#')[0]
      .trim()
      .split(/[\s,]+/);
    if (name === 'use' && this.hosts.has(words[0])) this.host = words[0];
    const { bytes, unitBytes } = this.hosts.get(this.host);
    const [address, ...values] = words.map(Number);
    const at = (i) => (address + i) * unitBytes;
    if (name === 'peek')
      return { values: Array.from({ length: values[0] ?? 1 }, (_, i) => bytes.readUIntBE(at(i), unitBytes)) };
    if (name !== 'poke') return undefined;
    values.forEach((value, i) => bytes.writeUIntBE(value, at(i), unitBytes));
    return {};
  }
}

/** The library's `attach`. `command` serves `peek` and `poke` itself, and `send` takes several lines that must be taken. */
export function openEmulator(scenario, options = {}) {
  const disks = attach(scenario.source ? scenario : parseScenario(scenario), {
    readMemory: (access) => memories.place(access),
    writeMemory: (access, data) => memories.place(access)?.fill(data) !== undefined,
    ...options,
  });
  const memories = new Memories(disks.hosts);
  const command = (line) => {
    const own = memories.serve(line);
    return own ? { ok: true, t: disks.now, ...own, next: disks.next, events: [] } : disks.command(line);
  };
  const send = (script) =>
    script.split('\n').reduce((_, line) => {
      const reply = command(line);
      if (!reply.ok) throw new Error(`${line.trim()}: ${reply.error}`);
      return reply;
    }, undefined);
  return { disks, memories, command, send };
}

/** `spindle attach` in a process of its own. `read` gives its next line, and `command` answers for memory on the way. */
export async function startAttach(args, options) {
  const { child, done } = start(['attach', ...args], options);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const read = async () => JSON.parse((await lines.next()).value);
  const write = (line) => child.stdin.write(`${line}\n`);
  const greeting = await read();
  const memories = new Memories(greeting.hosts);
  async function command(line) {
    const own = memories.serve(line);
    if (own) return { ok: true, ...own };
    for (write(line); ;) {
      const { memory, data, ...rest } = await read();
      if (!memory) return rest;
      const bytes = data && Buffer.from(data, 'base64');
      const place = memories.place({ count: bytes?.length / memories.hosts.get(rest.host).unitBytes, ...rest });
      if (bytes) place?.set(bytes);
      write(!place ? 'nack' : bytes ? 'ok' : `data ${place.toString('base64')}`);
    }
  }
  const send = async (script) => {
    let reply;
    for (const line of script.split('\n'))
      if (!(reply = await command(line)).ok) throw new Error(`${line}: ${reply.error}`);
    return reply;
  };
  return { child, done, greeting, memories, read, write, command, send };
}
