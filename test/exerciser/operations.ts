/**
 * Select, steal, release, reset, seek, read and write, at each controller's registers. An operation is a generator:
 * it gives console lines through `send`, yields what it waits for, and returns whether it was told that all went well.
 * A write stores `BUFFER`'s sector, and a read fills it.
 */

export const SEEK_CYLINDER = 100;
const BUFFER = 0x2000;

const poll = (line, isDone) => ({ line, isDone });
const sleep = (sleepNs) => ({ sleepNs });
const wordMemory = { buffer: BUFFER, unitBytes: 2 };

function dcu5({ type }, send, name) {
  const busOut = type === 'dd-49' ? 0o2524 : 0;
  const issue = (code, acc) => send(`fn ${name}/0 DIA:${code} ${acc}`);
  function* call(code, acc) {
    issue(code, acc);
    return !(yield poll(`flags ${name}/0`, ({ done }) => done)).busy;
  }
  const transfer = (code) =>
    function* (sector) {
      issue(14, BUFFER);
      return yield* call(code, sector);
    };
  const operations = {
    select: () => call(1, 0o010000 | busOut),
    steal: () => call(1, 0o160000 | busOut),
    release: () => call(1, 0o170000 | busOut),
    reset: () => call(1, 0o130000),
    seek: () => call(5, SEEK_CYLINDER),
    read: transfer(2),
    write: transfer(3),
    // A host that gives up waiting for its select.
    *'unawaited select, write'(sector) {
      issue(1, 0o010000 | busOut);
      return yield* transfer(3)(sector);
    },
  };
  return {
    ...wordMemory,
    operations,
    // The channel takes a function while the last is still under way, so a port can come to a busy drive.
    unawaited: { resetting: () => issue(1, 0o130000) },
    // The DCU has no timer.
    mayHang: ({ hasFault }) => hasFault,
  };
}

function dcu4(_rig, send, name) {
  const issue = (code, acc = 0) => send(`fn ${name}/0 DKA:${code} ${acc}`);
  function* call(code, acc) {
    issue(code, acc);
    return !(yield poll(`flags ${name}/0`, ({ done }) => done)).busy;
  }
  function* status(register) {
    yield* call(1, register);
    return issue(11).acc;
  }
  const isReserved = function* () {
    return ((yield* status(0o7001)) & 0o40) !== 0;
  };
  const operations = {
    *select() {
      return (yield* call(1, 0o1000)) && (yield* isReserved());
    },
    release: () => call(1, 0),
    *reset() {
      return (yield* call(1, 0o2000)) && (yield* call(1, 0o3000));
    },
    seek: () => call(5, SEEK_CYLINDER),
    *read(sector) {
      issue(14, BUFFER);
      return yield* call(2, sector);
    },
    // Done comes a buffer before the sector's end, so only the error flags tell whether all of it was recorded.
    *write(sector) {
      issue(14, BUFFER);
      if (!(yield* call(3, sector))) return false;
      yield sleep(1e6);
      return (yield* status(0o6000)) === 0 && (yield* isReserved());
    },
  };
  return {
    ...wordMemory,
    operations,
    // Until the first DKA:1, transfers go to the channel's buffers.
    *prepare() {
      yield* call(1, 0o2000);
    },
    mayHang: ({ hasFault, isHolder }) => hasFault || !isHolder,
  };
}

function cray819(_rig, send, name) {
  function* give(word) {
    send(`start ${name} send ${word}`);
    yield poll(`flags ${name}`, ({ accepted }) => accepted);
  }
  function* move(direction, address) {
    send(`start ${name} ${direction} ${address}`);
    return yield poll(`flags ${name}`, ({ interrupt }) => interrupt);
  }
  function* answer(word) {
    yield* give(word);
    const { parcels } = yield* move('input', 0);
    return send(`peek ${parcels - 1}`).values[0];
  }
  const isClean = function* () {
    return (yield* answer(0x7000)) === 0 && (yield* answer(0x7001)) === 0;
  };
  const checked = (word) =>
    function* () {
      yield* give(word);
      return yield* isClean();
    };
  const operations = {
    select: checked(0x2000),
    *release() {
      yield* give(0x3000);
      return (yield* answer(0x7000)) === 1;
    },
    reset: checked(0x4000),
    seek: checked(0x5000 | SEEK_CYLINDER),
    *read(sector) {
      if ((yield* answer(sector)) & 0x8000) return false;
      const { parcels, overflow } = yield* move('input', BUFFER);
      yield* give(0x7000);
      return parcels === 2048 && !overflow;
    },
    *write(sector) {
      if ((yield* answer(0x1000 | sector)) & 0x8000) return false;
      yield* move('output', BUFFER);
      return yield* isClean();
    },
  };
  // A block that cannot be moved is left to the computer's own timeout.
  return { ...wordMemory, operations, mayHang: ({ hasFault }) => hasFault };
}

function trident(_rig, send, name) {
  const [UNSOLICITED, REFUSED] = [0x8000, 0x6000];
  const status = function* () {
    // There is none where a loss of power has ended the command.
    return (yield poll(`wait ${name} 0ns`, ({ timedOut }) => !timedOut)).status ?? REFUSED;
  };
  function* command(word) {
    send(`cmd ${name} ${word} ${BUFFER}`);
    return !((yield* status()) & REFUSED);
  }
  const moving = (word) =>
    function* () {
      return (yield* command(word)) && ((yield* status()) & UNSOLICITED) !== 0 && (yield* command(0x8700));
    };
  const operations = {
    *select() {
      send(`cmd ${name} 0x8008`);
      return ((yield* status()) & 0x60c0) === 0x00c0;
    },
    release: () => command(0x8010),
    reset: moving(0x8200),
    seek: moving(0x5000 | SEEK_CYLINDER),
    read: (sector) => command(0xc400 | sector),
    write: (sector) => command(0xc100 | sector),
  };
  return {
    ...wordMemory,
    operations,
    // Every command gets its status, but a fault may swallow an attention.
    mayHang: ({ hasFault, operation }) => hasFault && (operation === 'seek' || operation === 'reset'),
    clearUp: () => send(`wait ${name} 0ns`),
  };
}

function xylogics({ drive }, send, name) {
  const [IOPB, HOLD, AUTO_UPDATE] = [0x1000, 0x10, 0x80];
  const [NOT_READY, OTHER_PORT] = [0x40, 0x10];
  function* run(code, mode, cylinder = 0, sector = 0) {
    const unit = drive.options.driveType << 6;
    send(`poke ${IOPB} ${AUTO_UPDATE | code} ${mode} 0 0 7 ${unit} 0 ${sector} ${cylinder} 0 1 0 0 ${BUFFER >> 8} 0 0`);
    send('outb 0xEE44 0xC0');
    yield poll(`wait ${name} 0ns`, ({ timedOut }) => !timedOut);
    const { values } = send(`peek ${IOPB} 12`);
    return values[2] === 0x05 && values[3] === 0 && (code !== 9 || !(values[10] & (NOT_READY | OTHER_PORT)));
  }
  const operations = {
    select: () => run(9, HOLD),
    release: () => run(9, 0),
    reset: () => run(6, HOLD),
    seek: () => run(5, HOLD, SEEK_CYLINDER),
    read: (sector) => run(2, HOLD, 0, sector),
    write: (sector) => run(1, HOLD, 0, sector),
  };
  return {
    buffer: BUFFER,
    unitBytes: 1,
    operations,
    *prepare() {
      send(`outb 0xEE43 ${IOPB >> 8}`);
      yield sleep(1e5);
    },
    mayHang: () => false,
  };
}

/** By type of controller. */
export const REGISTERS = {
  'dcu-5': dcu5,
  'dcu-4': dcu4,
  'cray-819': cray819,
  'trident-1150': trident,
  'xylogics-450': xylogics,
};
