import { InputError } from '../../shared/errors.js';
import { Outputs } from '../../shared/outputs.js';
import { Pacer } from '../../shared/pacer.js';
import { REQUEST_CSV_HEADER } from '../observer/request-csv.js';
import type { Result } from '../observer/result.js';
import { ResultBuilder } from '../observer/tally.js';
import { requireEnd } from '../scenario/parse.js';
import { inputsOf, type Scenario } from '../scenario/scenario.js';
import { portable } from '../scenario/write.js';
import { runEmbedded } from '../simulation/embedded.js';
import { addImageOutputs } from '../simulation/images.js';
import { isDistributed, type PlacementOptions } from '../cluster/placement.js';
import { checkOptions, type SimulationOptions } from '../simulation/options.js';
import { withPackCopies } from '../simulation/packs.js';
import type { Run } from '../simulation/run.js';
import { Topology } from '../simulation/topology.js';
import { TraceWriter } from '../trace/writer.js';

/** `trace`, `requests` and `report` are files to write. */
export interface SimulateOptions extends SimulationOptions, PlacementOptions {
  readonly trace?: string;
  readonly requests?: string;
  readonly report?: string;
  /** Calls the run off; `simulate` then rejects with the signal's reason, and leaves no output. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (share: number) => void;
  /** Gets warnings, such as that a `saveImage` cannot hold all that its drive has. */
  readonly onWarning?: (message: string) => void;
}

/** Runs a scenario to its end. Bad input rejects with `InputError`; a lost server or a full disk, with `MachineryError`. */
export async function simulate(given: Scenario, options: SimulateOptions = {}): Promise<Result> {
  const { engine, intervalNs } = checkOptions(given, options);
  const { inspect, signal, onProgress, onWarning, natsCreds } = options;
  requireEnd(given);
  const scenario = isDistributed(options) ? portable(given) : given;
  if (inspect && isDistributed(options)) throw new InputError('--inspect works in one process only');
  const outputs = new Outputs([...inputsOf(scenario), ...(natsCreds === undefined ? [] : [natsCreds])]);
  return outputs.during(async () => {
    const [traceOutput, requests, report] = (['trace', 'requests', 'report'] as const).map((key) =>
      options[key] === undefined ? undefined : outputs.add(options[key], `--${key}`),
    );
    const images = addImageOutputs(outputs, scenario);
    const trace = traceOutput && new TraceWriter(traceOutput, scenario);
    requests?.write(REQUEST_CSV_HEADER);
    signal?.throwIfAborted();
    const startMs = performance.now();
    const builder = new ResultBuilder(scenario, { intervalNs, report: report !== undefined });
    // A report's replay can take as long as the run.
    const runShare = report ? 0.5 : 1;
    const run: Run = {
      topology: new Topology(scenario),
      engine,
      inspect,
      builder,
      trace,
      requests,
      images,
      signal,
      onWarning,
      onProgress: onProgress && ((share) => onProgress(share * runShare)),
    };
    // The NATS client and the report's libraries load only for those who use them.
    const carryOut = async (): Promise<Result> => {
      const placement = isDistributed(options)
        ? await (await import('../cluster/run/coordinator.js')).runDistributed(run, options)
        : await runEmbedded(run);
      return builder.result(placement, performance.now() - startMs);
    };
    const result = !report
      ? await carryOut()
      : await withPackCopies(scenario, async (asItBegan) => {
          const reported = await carryOut();
          const { writeRunReport } = await import('../report/run-report.js');
          const replayed = asItBegan === scenario ? run : { ...run, topology: new Topology(asItBegan) };
          await writeRunReport(report, replayed, reported, (share) => onProgress?.(runShare + share * (1 - runShare)));
          return reported;
        });
    trace?.end(result);
    // A Ctrl-C that has come by now must keep the outputs from their places.
    if (signal) await new Pacer(signal).pause();
    return result;
  });
}
