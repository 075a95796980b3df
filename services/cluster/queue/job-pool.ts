import { Pacer } from '../../../shared/pacer.js';
import { accessTo, poolOf, type JobPool, type JobPoolSpec } from '../jobs.js';
import { isDistributed, type PlacementOptions } from '../placement.js';

function poolInProcess<Shared, Payload, Out>(spec: JobPoolSpec<Shared, Payload, Out>): JobPool<Payload, Out> {
  const { kind, shared, inputs, signal } = spec;
  const runner = kind.prepare(shared, { inputs: accessTo(inputs), signal });
  const pacer = new Pacer(signal);
  return poolOf<Payload, Out>({
    size: 1,
    async each(payloads, onResult) {
      for (const [index, payload] of payloads.entries()) {
        onResult(await runner.run(payload), index);
        if (pacer.isDue) await pacer.pause();
      }
    },
  });
}

/** Keeps a pool open for the length of `work`: on workers if `placement` asks for any, and otherwise in this process. */
export async function withJobPool<Shared, Payload, Out, T>(
  spec: JobPoolSpec<Shared, Payload, Out>,
  placement: PlacementOptions,
  work: (pool: JobPool<Payload, Out>) => Promise<T>,
): Promise<T> {
  if (!isDistributed(placement)) return work(poolInProcess(spec));
  // The NATS client loads only for those who use it.
  return (await import('./producer.js')).withQueue(spec, placement, work);
}
