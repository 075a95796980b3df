// What the bundled command's file reader imports as `fflate`, which fills its tables as it loads.
/* eslint-disable @typescript-eslint/no-require-imports */
exports.Gunzip = function Gunzip(onData) {
  return new (require('fflate').Gunzip)(onData);
};
