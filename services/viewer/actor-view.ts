import { machines, REGISTER_TABLES } from '../../machines/catalogue.js';
import type { ChartView } from '../../shared/sim/network.js';
import { shapeOf } from '../charts/read.js';
import type { ChartShape } from '../charts/shape.js';
import type { MessageLog } from './message-log.js';
import type { ActorView } from './protocol.js';
import { registersOf } from './registers.js';
import type { Model } from './sources/source.js';

const MAX_CHARTS = 500;
const SEARCHED_FOR_RECEIVER = 2000;
/** States in which a chart only waits, beside its first. */
const AT_REST = /(^|\.)(idle|reserved)$/;

const shapes = new Map<string, ChartShape>();

function shapeNamed(id: string): ChartShape | undefined {
  if (!shapes.has(id) && Object.hasOwn(machines, id)) shapes.set(id, shapeOf(machines[id]));
  return shapes.get(id);
}

function isWorking({ machineId, state }: ChartView): boolean {
  return state !== shapeNamed(machineId)?.initial && !AT_REST.test(state);
}

/** The largest of the charts at work, or else of all. Among equals, the one that had the latest message. */
function busiest(charts: readonly ChartView[], lastReceiver: string | undefined): ChartView | undefined {
  const score = ({ name, machineId }: ChartView): number =>
    (shapeNamed(machineId)?.states.length ?? 0) + (name === lastReceiver ? 0.5 : 0);
  return (charts.some(isWorking) ? charts.filter(isWorking) : charts).toSorted((a, b) => score(b) - score(a)).at(0);
}

/** A chart's own registers. One that has none shows those that its actor's parts share. */
function hardwareOf(chart: ChartView, charts: readonly ChartView[]): ActorView['hardware'] {
  const isAlone = (one: ChartView): boolean => charts.every((each) => each === one || each.machineId !== one.machineId);
  return charts
    .filter((each) => REGISTER_TABLES.has(each.machineId) && (each === chart || isAlone(each)))
    .flatMap(({ machineId, context }) => REGISTER_TABLES.get(machineId)?.read(context) ?? []);
}

/** Makes one page's views of an actor. */
export class ActorViewer {
  private readonly sentShapes = new Set<string>();
  /** Where the page has chosen no chart: the first that was seen at work, which then stays. */
  private opened: { readonly actor: string; readonly chart: string } | undefined;

  view(model: Model, log: MessageLog, name: string, wanted: string | null): ActorView | null {
    const charts = model.charts(name).slice(0, MAX_CHARTS);
    if (this.opened?.actor !== name) this.opened = undefined;
    const named = (chart: string | null | undefined): ChartView | undefined =>
      charts.find((each) => each.name === chart);
    const chart = named(wanted) ?? named(this.opened?.chart) ?? busiest(charts, lastReceiver(model, log, name));
    if (!chart) return null;
    if (isWorking(chart)) this.opened = { actor: name, chart: chart.name };
    const { machineId, context } = chart;
    const shape = this.sentShapes.has(machineId) ? undefined : shapeNamed(machineId);
    this.sentShapes.add(machineId);
    return {
      name,
      charts: charts.map(({ name, state }) => ({ name, state })),
      chart: chart.name,
      machineId,
      shape,
      hardware: hardwareOf(chart, charts),
      registers: registersOf(context, model.radixOf(name)),
    };
  }
}

function lastReceiver(model: Model, log: MessageLog, actor: string): string | undefined {
  const [last] = log.latest(
    0,
    1,
    ({ line }) => line.to === actor && !!model.receiverOf(line.subject),
    SEARCHED_FOR_RECEIVER,
  );
  return last && model.receiverOf(last.line.subject);
}
