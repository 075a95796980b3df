import { accessTo } from '../../services/cluster/jobs.js';
import { REQUEST_CSV_HEADER } from '../../services/observer/request-csv.js';
import { ResultBuilder } from '../../services/observer/tally.js';
import { coordinate } from '../../services/cluster/run/coordinator.js';
import { WorkerPool } from '../../services/cluster/coordinator/worker-pool.js';
import { addImageOutputs } from '../../services/simulation/images.js';
import { checkOptions } from '../../services/simulation/options.js';
import { Topology } from '../../services/simulation/topology.js';
import { Session } from '../../services/cluster/session/session.js';
import { Partition } from '../../services/cluster/run/partition.js';
import { TraceWriter } from '../../services/trace/writer.js';
import { Cancellation } from '../../shared/bus/cancellation.js';
import { MemoryExchange } from './memory-bus.js';
import { Outputs } from '../../shared/outputs.js';
import { nextBelow, seededRandom } from '../../shared/sim/random.js';

/** An exchange that delivers in an order of its own for each seed. */
export function shuffledExchange(seed, options = {}) {
  const random = seededRandom(seed, 'exchange');
  return new MemoryExchange({ choose: (count) => nextBelow(random, count), ...options });
}

/** As `simulate` with workers, but with the coordinator and its workers all in this process, on the bus in memory. */
export async function simulateInMemory(scenario, options) {
  const { placement, workers, exchange = new MemoryExchange() } = options;
  const { engine, ...observerOptions } = checkOptions(scenario, options);
  const topology = new Topology(scenario);
  const pool = new WorkerPool(exchange.connect(), new Cancellation());
  const sessions = Array.from({ length: placement === 'actor' ? topology.ranks.size : workers }, () => {
    const session = new Session(exchange.connect(), {
      runId: pool.runId,
      workerId: pool.expect(),
      timeoutMs: Infinity,
    });
    return session.serve((job) => new Partition(session, job, accessTo(scenario.source)).run());
  });
  const outputs = new Outputs([]);
  try {
    await pool.waitForWorkers(0);
    return await outputs.during(async () => {
      const [output, requests] = ['trace', 'requests'].map((key) => options[key] && outputs.add(options[key], key));
      const trace = output && new TraceWriter(output, scenario);
      requests?.write(REQUEST_CSV_HEADER);
      const builder = new ResultBuilder(scenario, observerOptions);
      const run = { topology, engine, builder, trace, requests, images: addImageOutputs(outputs, scenario) };
      const result = builder.result(await coordinate(run, pool, placement, []), 0);
      trace?.end(result);
      return result;
    });
  } finally {
    pool.close();
    await Promise.all(sessions);
  }
}
