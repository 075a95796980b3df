import { expect, it } from 'vitest';
import { OpenRequests } from '../../../services/observer/open-requests.js';
import { nextBelow, seededRandom } from '../../../shared/sim/random.js';

it.each([1, 4096, 2 ** 33 + 1])('keeps open requests as a Map would, with ids %d apart', (stride) => {
  const [table, map, random] = [new OpenRequests(), new Map(), seededRandom(stride, 'test')];
  const wrong = [];
  for (let step = 1; step <= 5000; step++) {
    if (map.size === 0 || nextBelow(random, 100) < 52) {
      table.add(step * stride, `w${step}`, step);
      map.set(step * stride, { workload: `w${step}`, arrivedNs: step });
      continue;
    }
    const id = [...map.keys()][nextBelow(random, map.size)];
    table.spentBy(id).pathWaitNs = step;
    const { workload, pathWaitNs } = table.take(id);
    if (workload !== map.get(id).workload || pathWaitNs !== step || table.spentBy(id)) wrong.push(id);
    map.delete(id);
  }
  expect([wrong, table.spentBy(0)]).toEqual([[], undefined]);
  expect([...table].sort((a, b) => a.arrivedNs - b.arrivedNs)).toEqual([...map.values()]);
});
