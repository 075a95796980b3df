// What the charts import as `xstate` in the bundled command. Building every family's state nodes would take a sixth of
// a small run, so each machine is built when it is first looked into.
import { setup as eagerSetup } from 'xstate';

export * from 'xstate';

export function setup(implementations) {
  const eager = eagerSetup(implementations);
  const createMachine = (config) => {
    let machine;
    const get = (_, key) => (key === 'id' && config.id ? config.id : (machine ??= eager.createMachine(config))[key]);
    return new Proxy({}, { get });
  };
  return { ...eager, createMachine };
}
