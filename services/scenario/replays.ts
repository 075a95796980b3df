import { statSync } from 'node:fs';
import type { StreamSpec, TraceSpec } from '../../machines/common/host/workload.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { quoted } from '../../shared/text/nearest.js';
import { sectorsNeeded } from '../../shared/workload/trace/fit.js';
import { scanTrace, type TraceScan } from '../../shared/workload/trace/scan.js';
import { extentOn, type HostDrives } from './streams.js';
import { MAX_REQUEST_SECTORS, type WorkloadEntry } from './workload-keys.js';

const SCANS_KEPT = 16;
const scans = new Map<string, TraceScan>();

/** A sweep checks one scenario many times, and must not read a long trace for each. */
function scanOnce(path: string, { format, wait }: WorkloadEntry['keys'], name: string): TraceScan {
  const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
  const key = [format, wait, ino, size, mtimeNs, ctimeNs, path].join(' ');
  const scan = scans.get(key) ?? scanTrace(path, format, name, wait);
  if (scans.size >= SCANS_KEPT) scans.clear();
  scans.set(key, scan);
  return scan;
}

function checkFit(entry: WorkloadEntry, { file, scan, fit }: TraceSpec, drives: readonly DriveSpec[]): void {
  const { lengthBytes, line } = scan.longest;
  const spans = drives.map((drive) => extentOn(entry, drive).span);
  drives.forEach(({ name, sectorBytes }, place) => {
    const maxBytes = Math.min(spans[place], MAX_REQUEST_SECTORS) * sectorBytes;
    const room = `the ${maxBytes} that one may have on ${name}`;
    if (lengthBytes > maxBytes)
      entry.refuse('file', `${file}:${line}: a request of ${lengthBytes} bytes is more than ${room}`);
  });
  if (fit !== 'error') return;
  scan.devices.forEach((device, index) => {
    const [{ name, sectorBytes }, span] = [drives[index % drives.length], spans[index % drives.length]];
    if (sectorsNeeded(device, sectorBytes) <= span) return;
    entry.refuse(
      'fit',
      `${file}:${device.highestByteLine}: device ${quoted(device.name)} reaches byte ${device.highestByte}, past the ` +
        `end of ${name}, which has room for ${span * sectorBytes}; use fit: wrap or fit: scale`,
    );
  });
}

/** Checks a trace, and assigns its devices to the drives. A drive that two hosts reach goes to the first. */
export function readReplay(entry: WorkloadEntry, byHost: readonly HostDrives[]): [TraceSpec, StreamSpec[]] {
  const { reader, keys } = entry;
  const file = keys.file ?? entry.refuse('file', "is missing; give the trace's path");
  const path = reader.inputFile([...entry.path, 'file'], file).absolute;
  const scan = reader.include(() => scanOnce(path, keys, file));
  if (scan.warning) reader.warn([...entry.path, 'file'], `${quoted(file)} ${scan.warning}`);
  if (keys.wait && scan.format !== 'fio')
    reader.warn([...entry.path, 'wait'], `has no effect with format: ${scan.format}`);
  const drives = [...new Set(byHost.flatMap((ofHost) => ofHost.drives))].slice(0, scan.devices.length);
  const trace = { file, path, scan, fit: keys.fit, drives: drives.map(({ name }) => name) };
  checkFit(entry, trace, drives);
  const unassigned = new Set(drives);
  const streams = byHost.map(({ host, drives: reached }) => ({
    host,
    extents: reached.filter((drive) => unassigned.delete(drive)).map((drive) => extentOn(entry, drive)),
  }));
  return [trace, streams.filter(({ extents }) => extents.length > 0)];
}
