import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { simulate } from '../../../index.js';
import { ACTOR, eventually, startNats } from '../../support/nats.js';
import { example } from '../../support/simulation.js';
import { convert, traced, withoutEvents } from './support.js';

it("what another client hears on the server reads as the run's trace", async () => {
  const { url, port } = await startNats('', { jetStream: false });
  const socket = connect(port, '127.0.0.1').setEncoding('utf8');
  onTestFinished(() => void socket.destroy());
  let heard = '';
  socket.on('data', (text) => (heard += text));
  await once(socket, 'connect');
  socket.write('CONNECT {"verbose":false}\r\nSUB spindle.> 1\r\nPING\r\n');
  await eventually(() => heard.includes('PONG'));
  const scenario = example('dual-port.yaml', { set: ['duration=18ms'] });
  const { messages } = await simulate(scenario, { ...ACTOR, nats: url });
  await eventually(() => heard.split('"seq":').length > messages && heard.endsWith('\r\n'));

  const expected = withoutEvents((await traced(scenario)).lines);
  const frames = [...heard.matchAll(/^MSG (\S+) .*\r\n(.*)\r\n/gm)];
  const captures = {
    'the protocol': heard,
    'nats sub': frames
      .map(([, subject, payload], n) => `[#${n + 1}] Received on "${subject}"\n${payload}\n\n\n`)
      .join(''),
    'payloads alone': frames.map(([, , payload]) => `${payload}\n`).join(''),
    'in any order': frames
      .toReversed()
      .map(([frame]) => frame)
      .join(''),
  };
  for (const [name, capture] of Object.entries(captures)) expect(convert(capture, 'jsonl'), name).toBe(expected);

  const [link] = frames.find(([, , payload]) => payload.includes('"seq":'));
  expect(() => convert(heard + link.replace(/spindle\.\w+/, 'spindle.other'), 'text')).toThrow('a second run, other');
  expect(() => convert(heard + link.slice(0, -9), 'text')).toThrow(/^t:\d+: this payload is not JSON/);
});

it('JSON that is neither a trace nor a capture is refused at its first line', () => {
  expect(() => convert('{"a":1}\n{"a":2}\n', 'text')).toThrow('t:1: "t" is missing');
});
