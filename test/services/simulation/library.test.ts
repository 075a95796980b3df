import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { StateMachine } from 'xstate';
import { createSimulation, InputError, machines, simulate } from '../../../index.js';
import { scratch } from '../../support/cli.js';
import { deterministic, example } from '../../support/simulation.js';

const scenario = example('dual-port.yaml', { set: ['duration=400ms'] });

describe('the library', () => {
  it('gives the same result and messages step by step as in one run', async () => {
    const trace = join(scratch(), 'trace.jsonl');
    const whole = await simulate(scenario, { trace });
    const [simulation, lines] = [createSimulation(scenario), []];
    simulation.messages$.subscribe((message) => lines.push(`${JSON.stringify(message)}\n`));
    for (const step of ['1ns', 99_999_999, '0s', '0.3s']) {
      simulation.step(step);
      simulation.result();
    }
    expect(simulation.now).toBe(400e6);
    expect(deterministic(simulation.result())).toEqual(deterministic(whole));
    expect(lines.join('')).toBe(readFileSync(trace, 'utf8').replace(/,"events":\[.*\]}$/gm, '}'));
    expect(lines).toHaveLength(whole.messages);
    expect(deterministic(await simulate(scenario))).toEqual(deterministic(whole));
  });

  it('gives another digest for another seed', async () => {
    const other = example('dual-port.yaml', { set: ['duration=400ms'], seed: 2 });
    expect((await simulate(other)).digest).not.toBe((await simulate(scenario)).digest);
  });

  it('can be called off, and then leaves no output', async () => {
    const [folder, controller] = [scratch(), new AbortController()];
    const running = simulate(example('dual-port.yaml', { set: ['duration=100h'] }), {
      trace: join(folder, 'trace.jsonl'),
      signal: controller.signal,
      onProgress: () => controller.abort(new Error('enough')),
    });
    await expect(running).rejects.toThrow('enough');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('refuses bad arguments as bad input', async () => {
    await expect(simulate({ hosts: {} })).rejects.toThrow(InputError);
    await expect(simulate(scenario, { engine: 'fast' })).rejects.toThrow('compiled or xstate');
    expect(() => createSimulation(scenario).step(-1)).toThrow(InputError);
  });

  it('exports the charts as XState machines', () => {
    expect(Object.keys(machines)).toEqual(expect.arrayContaining(['arm', 'port', 'dcu-5-channel']));
    for (const machine of Object.values(machines)) expect(machine).toBeInstanceOf(StateMachine);
  });
});
