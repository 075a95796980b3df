import { expect, it } from 'vitest';
import { main, stepped } from './support.js';

const AsyncFunction = (async () => {}).constructor;

/** Each gives a value, which must be what Node's own async functions give. */
const BODIES = {
  'calls that overlap': `
    async function twice(n) { await pause(5 - n); n *= 2; await pause(n); return n; }
    return Promise.all([1, 2, 3].map(twice));`,
  'a call before the declaration, and recursion': `
    return [await sum(3), await sum(4)];
    async function sum(n) { return n === 0 ? 0 : n + (await sum(n - 1)); }`,
  'a declaration in each call of another': `
    async function outer(a) { async function inner(b) { await pause(1); return a + b; } return [await inner(1), await inner(2)]; }
    return Promise.all([outer(10), outer(20)]);`,
  'a declaration in each turn of a loop': `
    const all = [];
    for (const a of [1, 2]) { async function inner() { return a; } all.push(inner); }
    return Promise.all(all.map((inner) => inner()));`,
  'closures over arguments': `
    async function counter(n) { return () => ++n; }
    const [a, b] = [await counter(0), await counter(10)];
    return [a(), b(), a()];`,
  'this, arguments, defaults and patterns': `
    async function own(a) { return [this.x, a]; }
    async function all() { return [...arguments]; }
    async function rest(a = 1, { b } = { b: 2 }, ...c) { return [a, b, c]; }
    return Promise.all([own.call({ x: 1 }, 2), own.call({ x: 3 }, 4), all(1), all(2, 3), rest(), rest(5, { b: 6 }, 7)]);`,
};

it.each(Object.entries(BODIES))('async functions behave as in Node: %s', async (_, body) => {
  const expected = await new AsyncFunction('pause', `'use strict'; ${body}`)(() => Promise.resolve());
  const { values, messages } = stepped(
    main(`const pause = io.sleep; io.note('value', await (async () => { ${body} })());`),
  );
  expect([values, messages]).toEqual([[expected], []]);
});
