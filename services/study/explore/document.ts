import { Document, isMap, isScalar, isSeq, visit } from 'yaml';
import { count } from '../../../shared/text/numbers.js';
import { printable } from '../../../shared/text/printable.js';
import { documentOf, isRecord } from '../../scenario/document.js';
import type { ScenarioInput } from '../../scenario/input.js';
import { withOverrides } from '../../scenario/parse.js';
import type { Scenario } from '../../scenario/scenario.js';
import { pathResolver } from '../../scenario/write.js';
import type { Exploration, Find } from './exploration.js';

/** The keys of each section that name a file. */
const PATH_KEYS = { workloads: ['program', 'file'], drives: ['image'], models: ['image'] };
const FIRST_KEYS = ['version', 'seed', 'duration', 'warmup'];
const WIDTH = 100;

/** The scenario with those overrides, as a document that needs no folder of its own. */
export function standaloneDocument({ source }: Scenario, set: readonly string[]): ScenarioInput {
  const { data } = withOverrides(documentOf(source.document, source.name), { set });
  // A copy by way of JSON, since YAML aliases may share an entry.
  const { $schema: _relative, ...document } = JSON.parse(JSON.stringify(data)) as Record<string, unknown>;
  const resolvePath = pathResolver(source);
  for (const [section, keys] of Object.entries(PATH_KEYS)) {
    for (const entry of Object.values(document[section] ?? {}).filter(isRecord))
      for (const key of keys) if (typeof entry[key] === 'string') entry[key] = resolvePath(entry[key]);
  }
  const first = FIRST_KEYS.filter((key) => key in document).map((key) => [key, document[key]]);
  return { ...Object.fromEntries(first), ...document } as ScenarioInput;
}

/** As the examples are written: an entry on one line where it fits. */
export function findAsYaml({ name, seed }: Exploration, { scenario, kind, message, run }: Find): string {
  const document = new Document(scenario, { aliasDuplicateObjects: false });
  const heading = [`Found by spindle explore --seed ${seed} in run ${count(run)} of ${name}, and shrunk.`];
  document.commentBefore = [...heading, `${kind}: ${message}`].map((line) => ` ${printable(line)}`).join('\n');
  visit(document, {
    Collection(_key, node, ancestors) {
      const depth = ancestors.filter((each) => isMap(each) || isSeq(each)).length;
      if (depth >= 2) node.flow = JSON.stringify(node).length < WIDTH || node.items.every((item) => isScalar(item));
    },
  });
  return document.toString({ lineWidth: 0 });
}
