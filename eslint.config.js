import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const families = readdirSync(new URL('machines', import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && entry.name !== 'common')
  .map((entry) => entry.name);

/** Forbids `files` to import from any folder named in `folders`. */
function layer(files, folders, message) {
  const regex = `^\\.\\.?/(.*/)?(${folders.join('|')})(/|\\.js$)`;
  return { files, rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] } };
}

export default tseslint.config(
  { ignores: ['dist', '.cache', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['index.ts', '{shared,machines,services}/**/*.{ts,cts}'],
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  {
    files: ['machines/**', 'shared/{sim,disk,ecc,workload}/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Use the seeded generator.' },
        { object: 'Date', property: 'now', message: 'The model knows only virtual time.' },
        { object: 'performance', property: 'now', message: 'The model knows only virtual time.' },
      ],
    },
  },
  layer(['shared/**'], ['machines', 'services'], 'shared/ knows no hardware family and no service.'),
  layer(['machines/*.ts'], ['services'], 'Imports run services → machines → shared.'),
  layer(['machines/common/**'], ['services', 'families', ...families], 'machines/common knows no family.'),
  ...families.map((family) =>
    layer(
      [`machines/${family}/**`],
      ['services', 'families', ...families.filter((other) => other !== family)],
      'A family imports only machines/common and shared/.',
    ),
  ),
);
