import { InputError } from '../../shared/errors.js';
import { loadCase } from './load.js';
import { report } from './report.js';

const USAGE = `Usage: npm run validate -- DIR
DIR holds one drive's DiskSim validation files: .trace, .diskspecs, .parv, .model and .seek. See docs/validation.md.`;

const args = process.argv.slice(2);
if (args.includes('--help') || args.includes('-h')) {
  console.log(USAGE);
} else {
  try {
    if (args.length !== 1) throw new InputError('Name one folder.');
    console.log(report(loadCase(args[0])));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(`${error.message}\n${USAGE}`);
    process.exitCode = 2;
  }
}
