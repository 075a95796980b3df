import { InputError, MachineryError } from '../../../shared/errors.js';
import { packageVersion } from '../../../shared/package.js';
import { quoted } from '../../../shared/text/nearest.js';
import type { Conversation } from '../console/conversation.js';
import type { AttachedSimulation, Emulator, MemoryAccess } from './attached.js';

const PROTOCOL_VERSION = 1;
const DATA = /^data\s+([A-Za-z\d+/]*={0,2})$/i;

export function greetingOf({ hosts, now, next }: AttachedSimulation): object {
  return { protocol: PROTOCOL_VERSION, version: packageVersion(), hosts, t: now, next, events: [] };
}

/** An emulator at the other end of a pipe: each access to its memory is a line, and its answer. */
export function remoteEmulator(conversation: Conversation, unitBytes: ReadonlyMap<string, number>): Emulator {
  function ask(
    kind: 'read' | 'write',
    { t, host, address }: MemoryAccess,
    rest: object,
  ): [string, (want: string) => never] {
    const about = `the memory ${kind} at ${address} of ${host}`;
    conversation.print(`${JSON.stringify({ memory: kind, t, host, address, ...rest })}\n`);
    const line = conversation.isOutputClosed ? undefined : conversation.nextLine();
    if (!line) throw new MachineryError(`The caller went away without answering ${about}`);
    const answer = line.text.trim();
    return [
      answer,
      (want) => {
        const given = line.tooLong ? 'a line of over 1 MiB' : quoted(answer);
        throw new InputError(`standard input:${line.number}: the answer to ${about} must be ${want}, not ${given}`);
      },
    ];
  }
  return {
    readMemory(access) {
      const [answer, refuse] = ask('read', access, { count: access.count });
      if (answer.toLowerCase() === 'nack') return null;
      const length = access.count * (unitBytes.get(access.host) as number);
      const bytes = Buffer.from(DATA.exec(answer)?.[1] ?? '', 'base64');
      return bytes.length === length ? bytes : refuse(`nack, or data and ${length} bytes in base64`);
    },
    writeMemory(access, bytes) {
      const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
      const [answer, refuse] = ask('write', access, { data });
      const word = answer.toLowerCase();
      return word === 'ok' || (word === 'nack' ? false : refuse('ok or nack'));
    },
  };
}
