import { expect, it } from 'vitest';
import { expectSameInEveryPlacement } from '../../support/nats.js';
import { example } from '../../support/simulation.js';

it('five families in one scenario give one result in every placement, on both engines', async () => {
  const placements = [{ workers: 3 }, { workers: 2, placement: 'spread' }, { placement: 'actor' }];
  const scenario = example('five-families.yaml', { set: ['duration=400ms'] });
  const { workloads } = await expectSameInEveryPlacement(scenario, { placements });
  expect(Object.values(workloads).map(({ requests }) => requests > 0)).toEqual(Array(5).fill(true));
});
