import { bundle } from '../../scripts/bundle.js';
import { natsServerProgram } from './nats-program.js';

/** Tests of the command use the bundle, and any test but a quick one may start workers, which need a server. */
export default async function ({ vite }) {
  await bundle();
  // Without a server, only the tests that need one fail.
  if (vite.config.mode !== 'quick') await natsServerProgram().catch(({ message }) => console.warn(message));
}
