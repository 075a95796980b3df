import { defineConfig } from 'vitest/config';

/** `npm run test:quick` leaves out what starts servers, browsers or processes, and the long runs and searches. */
const SLOW = [
  'test/{compatibility,deploy,exerciser,laboratory,robustness,search,validate}/**',
  'test/services/{charts,cli,cluster,page,report,study,trace,viewer}/**',
  'test/shared/bus/**',
  'test/programs/{command,examples,mistakes,viewer}.test.ts',
  'test/services/simulation/{attach,client,endings,images,packs}.test.ts',
  'test/services/observer/{checkers,figures,metrics}.test.ts',
  'test/machines/**/{*workloads,contention,cut-writes,driver,ecc,faults,mechanics,patterns,random*,recovery,torn*,uplink}.test.ts',
  'test/shared/workload/trace/{cursor,fuzz}.test.ts',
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
