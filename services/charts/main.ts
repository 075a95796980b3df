// npm run charts [-- --check]
import { packagePath } from '../../shared/package.js';
import { updateFolder } from './folder.js';
import { chartFiles } from './pages.js';

const flags = process.argv.slice(2);
if (flags.some((flag) => flag !== '--check')) {
  console.error('Usage: npm run charts [-- --check]');
  process.exit(2);
}
const isCheck = flags.length > 0;
const stale = updateFolder(packagePath('docs', 'charts'), chartFiles(), isCheck);
if (stale.length === 0) console.log('docs/charts is current.');
else if (!isCheck) console.log(`Updated docs/charts: ${stale.join(', ')}`);
else {
  console.error(`docs/charts is out of date (${stale.join(', ')}). Run: npm run charts`);
  process.exitCode = 1;
}
