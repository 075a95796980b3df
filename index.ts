export { describeMessage, machines } from './machines/catalogue.js';
export { models, type HardwareModel } from './machines/models.js';
export type { Reply } from './services/simulation/console/interpreter.js';
export type { EndedRequest } from './services/observer/requests.js';
export type {
  DriveResult,
  PlacementResult,
  PortResult,
  ResourceResult,
  Result,
  WorkloadResult,
} from './services/observer/result.js';
export type { Violation, ViolationKind } from './services/observer/violations.js';
export { simulate, type SimulateOptions } from './services/study/simulate.js';
export type { SimulationOptions } from './services/simulation/options.js';
export { attach, type Attachment, type AttachOptions } from './services/study/attach.js';
export type { AttachedHost, Emulator, MemoryAccess } from './services/simulation/attach/attached.js';
export type { AttachReply } from './services/simulation/attach/interpreter.js';
export type { HostEvent } from './services/simulation/attach/lines.js';
export { createSimulation, type Simulation } from './services/simulation/simulation.js';
export { loadScenario, parseScenario, type ParseOptions, type ScenarioOptions } from './services/scenario/parse.js';
export type { Scenario } from './services/scenario/scenario.js';
export type {
  ControllerInput,
  DriveInput,
  FaultInput,
  HostInput,
  ModelInput,
  ScenarioInput,
  WorkloadInput,
} from './services/scenario/input.js';
export { scenarioSchema } from './services/scenario/schema.js';
export { scenarioDocument } from './services/scenario/write.js';
export type { Warning, WarningKind } from './services/observer/warnings.js';
export type { Coverage, FaultCoverage } from './services/study/explore/coverage.js';
export type { Exploration, Find } from './services/study/explore/exploration.js';
export { explore } from './services/study/explore/explore.js';
export type { ExploreOptions } from './services/study/explore/options.js';
export type { StoryLine } from './services/study/explore/story.js';
export type { SolvePoint } from './services/study/solve/points.js';
export { solve, type Solution, type SolveOptions } from './services/study/solve/solve.js';
export type { Estimate } from './services/study/sweep/statistics.js';
export type { SweepRun, SweepSummary } from './services/study/sweep/summary.js';
export { sweep, type Sweep, type SweepOptions } from './services/study/sweep/sweep.js';
export type { TraceLine } from './shared/sim/link.js';
export type { TraceEvent } from './shared/sim/trace-event.js';
export { InputError, MachineryError } from './shared/errors.js';
export type { Io, IoError, IoErrorCode, Note } from './shared/program/api.js';
export type { Observation } from './shared/sim/observations.js';
export type { Duration } from './shared/sim/time.js';
