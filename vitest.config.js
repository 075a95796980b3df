import { defineConfig } from 'vitest/config';

/** `npm run test:quick` leaves out what starts servers, browsers or many processes, and the long searches. */
const SLOW = [
  'test/{compatibility,deploy,exerciser,laboratory,robustness,search,validate}/**',
  'test/services/{charts,cli,cluster,page,report,study,trace,viewer}/**',
  'test/shared/bus/**',
];

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: mode === 'quick' ? SLOW : [],
    globalSetup: ['test/support/global-setup.js'],
    // Loading the library afresh for each file would take as long as the tests.
    isolate: false,
    maxWorkers: '100%',
    testTimeout: 240_000,
    hookTimeout: 120_000,
  },
}));
