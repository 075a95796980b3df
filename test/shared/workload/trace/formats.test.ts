import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../../shared/errors.js';
import { TRACE_FORMATS } from '../../../../shared/workload/trace/formats.js';
import { scanTrace } from '../../../../shared/workload/trace/scan.js';
import { ENCODERS, scratchFiles } from '../../text/support.js';
import { FIXTURES, replay } from './support.js';

const save = scratchFiles();
const read = (content, format) => replay(save(content), format);
const eachLine = (change) => (text) => text.replace(/^.+$/gm, change);

function refusal(content, format) {
  try {
    read(content, format);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  return 'accepted';
}

test('every format has a fixture', () => {
  expect(new Set(FIXTURES.map(({ format }) => format))).toEqual(new Set(TRACE_FORMATS));
});

const HEADERS = {
  disksim: 'arrival,devno,blkno,bcount,flags',
  mqsim: 'Request_Arrival_Time,Device_Number,Start_Sector_Address,Request_Size_In_Sectors,Type',
  msr: 'Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime',
  spc: 'ASU,LBA,Size,Opcode,Timestamp',
  alibaba: 'device_id,opcode,offset,length,timestamp',
  tencent: 'Timestamp,Offset,Size,IOType,VolumeID',
};

describe.each(FIXTURES)('$file', ({ format, given, timeUnit, devices, lines, skipped, text, requests }) => {
  test('gives its totals and records', () => {
    expect(read(text, given)).toEqual({
      scan: {
        format,
        timeUnit,
        reads: 2,
        writes: 1,
        bytes: (8 + 16 + 1) * 512,
        skipped,
        spanMs: requests[2].atNs / 1e6,
        devices: [
          { name: devices[0], highestByte: 65 * 512 - 1, highestByteLine: lines[2] },
          { name: devices[1], highestByte: 1016 * 512 - 1, highestByteLine: lines[1] },
        ],
        longest: { lengthBytes: 16 * 512, line: lines[1] },
        firstAtNs: 0,
        reorderWindow: 0,
        ...(text.includes(' wait ') && { warning: expect.stringContaining('wait: absolute-ms') }),
      },
      records: requests.map((request, index) => ({ ...request, line: lines[index] })),
    });
  });

  const cells = (change, separator) => eachLine((line) => line.split(/[\s,]/).map(change).join(separator));
  const forms = {
    ...ENCODERS,
    gzip: (text) => gzipSync(text),
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    CR: (text) => text.replaceAll('\n', '\r'),
    'no last line end': (text) => text.trimEnd(),
    'blank lines and comments': eachLine((line) => `# 1 2 3 4 5\n\n  ${line} \n\t`),
    'upper case': (text) => text.toUpperCase(),
    'lower case': (text) => text.toLowerCase(),
    ...(format in HEADERS && {
      'a title and a header': (text) => `Disk trace of the server\n,,,,\n${HEADERS[format]}\n${text}`,
      'a repeated header': eachLine((line) => `${HEADERS[format]}\n${line}`),
      'spaces after commas': cells((cell) => cell, ', '),
      'quoted fields': cells((cell) => `"${cell}"`, ','),
      'semicolons and decimal commas': cells((cell) => cell.replace('.', ','), ';'),
      'empty last columns': (text) => eachLine((line) => `${line},,`)(cells((cell) => cell, ',')(text)),
    }),
  };
  test.each(Object.entries(forms))('reads the same with %s', (_name, change) => {
    expect(read(change(text), given)).toMatchObject({ scan: { format, skipped }, records: requests });
  });

  test.each([
    ['words', () => 'not a request'],
    ['a negative address', (line) => line.replace(/\b(1000|512000)\b/, '-$1')],
    ['a line cut short', (line) => line.replace(/\b(1000|512000)\b.*/, '$1')],
    ["a spreadsheet's error", (line) => line.trim().replace(/^[^\s,]+/, '#DIV/0!,\ufffd')],
  ])('names the line with %s', (_name, spoil) => {
    const spoilt = text.split('\n').map((line, index) => (index + 1 === lines[1] ? spoil(line) : line));
    expect(refusal(spoilt.join('\n'), given)).toMatch(new RegExp(`^trace:${lines[1]}: .*\\(format ${format}\\)$`));
  });
});

describe('detection', () => {
  test.each([
    ['100 0 8 8 1\n200 0 16 8 0', 'disksim (times in milliseconds) or mqsim (times in nanoseconds)'],
    ['100 0 8 8 1b', 'disksim (times in milliseconds) or mqsim (times in nanoseconds)'],
    ['100,0,8,8,1', 'disksim (times in milliseconds) or mqsim (times in nanoseconds)'],
    ['1540000000\t8\t8\t1\t1058', 'or tencent (times in seconds)'],
    ['1540000000.5,8,8,1,1058', 'or tencent (times in seconds)'],
    ['1.540000000E+09,8,8,1,1058', 'or tencent (times in seconds)'],
  ])('asks for the format of %j', (text, choices) => {
    expect(refusal(text)).toContain('set the workload\'s "format" to ');
    expect(refusal(text)).toContain(choices);
  });

  test('tells Tencent on volume 0 from DiskSim with one-sector requests', () => {
    expect(read('1540000000,8,8,1,0').scan.format).toBe('tencent');
    expect(read('0 0 8 1 0\n0.5 0 8 1 1').scan.format).toBe('disksim');
  });
});

describe('times', () => {
  const times = (text, format) => read(text, format).records.map(({ atNs }) => atNs);

  test('keep their last digit beyond 2^53', () => {
    expect(times('128166372000000001,a,0,Read,0,1,1\n128166372000000002,a,0,Read,0,1,1')).toEqual([0, 100]);
    expect(times('1700000000999999999 0 0 8 1\n1700000001000000000 0 0 8 1', 'mqsim')).toEqual([0, 1]);
    expect(times('0,0,1,R,1700000000.000000001\n0,0,1,R,1708640000.000000000')).toEqual([0, 8640000e9 - 1]);
  });

  test('may have an exact exponent, and are rounded to the nanosecond', () => {
    const seconds = ['0', '1e-05', '.25', '0.9999999996', '1.0000000014', '1.50e1'];
    expect(times(seconds.map((time) => `0,0,1,R,${time}`).join('\n'))).toEqual([0, 1e4, 25e7, 1e9, 1e9 + 1, 15e9]);
  });
});

test.each([
  ['', undefined, 'trace: holds no requests'],
  ['# nothing\ntime,device\n', undefined, 'trace: holds no requests'],
  ['fio version 3 iolog\n1 a add', undefined, 'trace: holds no requests'],
  ['0,R,0,0,1', undefined, 'trace: holds no requests'],
  ['8,0 0 1 0.0 1 C R 8 + 8 [a]', undefined, 'expected at least one Q or D event'],
  ['1 2 3', undefined, 'trace:1: the 3 columns of "1 2 3" fit none of the formats'],
  ['0,X,0,1,1\n0,R,0,1,2', undefined, 'trace:1: expected R or W in column 2, found "X"'],
  ['0,R,0,1,1,9', 'alibaba', 'trace:1: expected 5 columns (device, operation, address, size, time), found 6'],
  ['device,op,length,offset,time\n0,R,1,0,1', undefined, 'but column 3 is headed "length"'],
  ['1.28166E+17,a,0,Read,0,1,1', undefined, 'a spreadsheet may have rounded it'],
  ['0,0,1,R,1.7E+09', undefined, 'a spreadsheet may have rounded it'],
  ['0,R,"4,096",1,1', undefined, 'without thousands separators'],
  ['0,R,9007199254740993,1,1', undefined, 'expected the offset in bytes below 2^53'],
  ['0.5 0 17592186044416 1 1', undefined, 'expected a request that ends below byte 2^53'],
  ['0,R,0,5000000000000000,1\n0,R,0,5000000000000000,1', undefined, 'trace:2: the requests add up to 2^53 bytes'],
  [
    '0,0,1,R,1\n0,0,1,R,8640001.000000001',
    undefined,
    'trace:2: this request is more than 100 days from the one on line 1',
  ],
  ['0,R,0,1,1\n' + '0'.repeat(65537), 'alibaba', 'trace:2: expected a line of at most 65536 bytes'],
  ['a read 0 1', 'fio', 'trace:1: expected "fio version 2 iolog" or "fio version 3 iolog"'],
  ['fio version 3 iolog\n1 a wait 500 0', undefined, 'trace:2: a version 3 log has no "wait"'],
  ['fio version 3 iolog\n1 a read 0 1\nfio version 3 iolog', undefined, 'trace:3: a second log begins here'],
  ['\x07tae\0\0\0\0', undefined, 'a binary blktrace capture'],
])('refusal %#', (text, format, message) => {
  expect(refusal(text, format)).toContain(message);
});

test('a trace may have 100,000 devices and no more', () => {
  const text = Array.from({ length: 100_001 }, (_, device) => `${device},R,0,1,1`).join('\n');
  expect(refusal(text)).toContain('trace:100001: expected at most 100000 devices');
});

test('what is no file is refused', () => {
  const path = save('');
  expect(() => scanTrace(`${path}.gone`)).toThrow(`${path}.gone: cannot be read: no such file or folder`);
  expect(() => scanTrace(dirname(path))).toThrow('it is a folder');
  expect(() => scanTrace('/dev/null')).toThrow('must be a file, not a pipe or device');
});
