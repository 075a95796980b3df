import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../shared/package.js';

const pages = [
  packagePath('README.md'),
  ...readdirSync(packagePath('docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => packagePath('docs', name)),
];

function anchorsOf(page) {
  const headings = [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, text]) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it('every link and project path in the docs leads somewhere', () => {
  const targets = pages.flatMap((page) => {
    const text = readFileSync(page, 'utf8');
    const links = [...text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
    const paths = [...text.matchAll(/(?<![\w/])(?:examples|machines|services|shared|test|deploy)\/[\w./-]*\.\w+/g)];
    return [
      ...links.map(([, file, anchor]) => ({ page, file: file ? join(dirname(page), file) : page, anchor })),
      ...paths.map(([path]) => ({ page, file: packagePath(path), anchor: '' })),
    ];
  });
  expect(targets.length).toBeGreaterThan(100);
  expect(
    targets.filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor))),
  ).toEqual([]);
});
