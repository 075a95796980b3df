// One test file for all, because loading the library afresh for each would take as long as the tests do.
import './registers.cases.js';
import './commands.cases.js';
import './chain.cases.js';
import './format.cases.js';
import './ecc.cases.js';
import './sun.cases.js';
import './mechanics.cases.js';
import './driver.cases.js';
import './contention.cases.js';
