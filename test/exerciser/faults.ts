/** Each kind of fault, for longer than any timeout and for less than any. `sector` is one that the hosts use. */

const cut = (port, lasts) => ({ type: 'cable-cut', drive: 'disk', port, for: lasts });
const onHost = (type, lasts) => ({ type, host: 'A', for: lasts });
const onDrive = (type, lasts, keys = {}) => ({ type, drive: 'disk', for: lasts, ...keys });

export function faultsOn(sector) {
  const both = ['1ms', '3s'].flatMap((lasts) => [
    [cut('a', lasts)],
    [cut('b', lasts)],
    [onDrive('not-ready', lasts)],
    [onDrive('power-loss', lasts)],
    [onHost('host-crash', lasts)],
    [onHost('host-pause', lasts)],
    [onHost('power-loss', lasts)],
  ]);
  const sets = [
    ...both,
    [cut('a', '2us')],
    [onDrive('write-protect', '3s')],
    [onDrive('seek-error', '3s')],
    [onDrive('bad-id', '3s', { sector })],
    [onDrive('flaw', '3s', { sector, xor: [0x0f] })],
    // A restart during a cut.
    [cut('a', '3s'), onHost('host-crash', '1ms')],
  ];
  return sets.map((faults) => ({
    name: faults.map((each) => `${each.type} ${each.port ?? each.host ?? each.drive} for ${each.for}`).join(' and '),
    at: (timeNs) => faults.map((each) => ({ ...each, at: `${timeNs}ns` })),
  }));
}
