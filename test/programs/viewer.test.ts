import { expect, it, onTestFinished } from 'vitest';
import { loadScenario, simulate } from '../../index.js';
import { SimulationSource } from '../../services/viewer/sources/simulation.js';
import { openTrace } from '../../services/viewer/sources/trace.js';
import { ViewState } from '../../services/viewer/view-state.js';
import { main, saved } from './support.js';

it('the viewer lists notes among the messages, of a scenario and of its trace alike', async () => {
  const path = saved(
    main('io.note("before", { n: 1 });', 'await io.read("disk", 1);', 'await io.sleep(5);', 'io.note("after");'),
  );
  const scenario = loadScenario(path);
  const { messages } = await simulate(scenario, { trace: `${path}l` });
  for (const source of [
    new SimulationSource(scenario, {}),
    await openTrace(`${path}l`, new AbortController().signal),
  ]) {
    const view = new ViewState(source);
    onTestFinished(() => view.close());
    while (view.advance(Infinity));
    const rows = view.log
      .latest(0, Infinity, ({ event }) => !event || event.type === 'note')
      .map(({ row }) => `${row.from}: ${row.words}`);
    const notes = rows.filter((row) => row.includes(': note '));
    expect(notes).toEqual(['iop: note before {"n":1}', 'iop: note after']);
    expect([rows[0], rows.at(-1), view.log.count - view.log.events]).toEqual([...notes, messages]);
  }
});
