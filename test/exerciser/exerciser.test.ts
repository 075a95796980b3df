import { describe, expect, it, onTestFinished } from 'vitest';
import * as spindle from '../../index.js';
import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { exercise } from './exercise.js';
import { DUAL_PORTED } from './rig.js';

// The whole of it: npm run exercise
const SAMPLE = 25;

it.each(DUAL_PORTED)('a sample of the cases on a %s shows no problem', (type) => {
  expect(exercise(spindle, type, { sample: SAMPLE })).toEqual({ cases: SAMPLE, failures: [] });
});

describe('it finds a DD-49', () => {
  function problemsWith(only, wrap) {
    const sound = DRIVE_TYPES.get('dd-49');
    DRIVE_TYPES.set('dd-49', { ...sound, build: (...args) => sound.build(...wrap(...args)) });
    onTestFinished(() => void DRIVE_TYPES.set('dd-49', sound));
    return exercise(spindle, 'dd-49', { only, sample: 5 }).failures.map(({ problem }) => problem);
  }
  const altered = (object, changes) =>
    new Proxy(object, { get: (_, key) => changes[key] ?? object[key]?.bind?.(object) ?? object[key] });

  it('that records nothing', () => {
    const forgetful = (actor, spec, media) => [actor, spec, altered(media, { write: () => undefined })];
    expect(problemsWith(/registers, held by a: write on a, read on b/, forgetful)).toContain(
      'a good write on a is not on the platter',
    );
  });

  it('that answers port b on port a', () => {
    const crossed = (actor, ...rest) => [altered(actor, { port: () => actor.port('a') }), ...rest];
    expect(problemsWith(/registers, free: select on a, select on b/, crossed)).toContain('select on b had no answer');
  });
});
