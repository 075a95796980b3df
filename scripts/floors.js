// The order of the folders, for ESLint. docs/architecture.md shows the same.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const FAMILY = [['links'], ['drive'], ['controller'], ['driver'], ['host']];

/** The subfolders of each folder, lowest floor first. One that is not named is on a floor above them all. */
const FLOORS = {
  '.': [['shared'], ['machines'], ['services'], ['scripts'], ['test']],
  shared: [['text', 'ecc'], ['sim'], ['disk', 'bus', 'program'], ['workload']],
  machines: [['common']],
  'machines/common': [['drive', 'uplink'], ['host']],
  'machines/cray-ios/drive': [['dcu-5']],
  services: [
    ['scenario', 'trace', 'charts', 'page'],
    ['observer'],
    ['simulation'],
    ['report', 'cluster'],
    ['study'],
    ['viewer'],
    ['cli'],
  ],
  'services/cluster': [
    ['session', 'coordinator'],
    ['run', 'queue'],
  ],
  'services/simulation': [['console']],
  'services/study': [['sweep']],
};

function subfolders(root, folder) {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name);
}

function zonesIn(root, folder, names) {
  const isFamily = /^machines\/[^/]+$/.test(folder);
  const floors = FLOORS[folder] ?? (isFamily ? FAMILY : []);
  const floorOf = (name) => {
    const floor = floors.findIndex((each) => each.includes(name));
    return floor < 0 ? floors.length : floor;
  };
  return names.flatMap((name) => {
    const path = join(folder, name);
    const from = names.filter((other) => other !== name && floorOf(other) >= floorOf(name));
    const message = 'A folder imports only from the floors below its own: see scripts/floors.js.';
    return [
      ...(from.length > 0 ? [{ target: path, from: from.map((other) => join(folder, other)), message }] : []),
      ...(path === 'test' ? [] : zonesIn(root, path, subfolders(root, path))),
    ];
  });
}

/** Zones for `no-restricted-paths`. Since sibling folders are in order at every level, none can be in a cycle. */
export function floorZones(root) {
  const families = subfolders(root, 'machines').map((name) => `machines/${name}`);
  const catalogue = ['catalogue', 'families', 'models'].map((name) => `machines/${name}.ts`);
  return [
    ...zonesIn(root, '.', FLOORS['.'].flat()),
    { target: families, from: catalogue, message: 'The catalogue imports the families, not the reverse.' },
    { target: ['shared', 'machines', 'services'], from: 'index.ts', message: 'Import the file that defines it.' },
  ];
}
