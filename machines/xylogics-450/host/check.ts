import { hex } from '../../../shared/text/numbers.js';
import type { Refuse, Warn } from '../../common/family.js';
import type { WorkloadSpec } from '../../common/host/workload.js';
import { type FaultedHardware, type Path, pathsByHost } from '../../common/spec.js';
import type { SmdSpec } from '../drive/layout.js';
import { memoryMap } from '../driver/memory-map.js';
import { baseAddress, type BoardSpec, decodes, type HostOptions } from '../options.js';
import { warnOfIneffectiveKeys } from './ineffective-keys.js';

function checkAddresses(boards: readonly BoardSpec[], refuse: Refuse): void {
  boards.forEach((board, at) => {
    const other = boards
      .slice(0, at)
      .find((earlier) => decodes(earlier, baseAddress(board)) || decodes(board, baseAddress(earlier)));
    if (!other) return;
    refuse(
      ['controllers', (board.options.address === null ? other : board).entry, 'address'],
      `${other.name} and ${board.name} would both answer at port 0x${hex(baseAddress(board), 2)}; give each its own address`,
    );
  });
}

function checkFormat({ controller, drive }: Path, refuse: Refuse): void {
  const [wanted, found] = [(controller as BoardSpec).options.format, (drive as SmdSpec).options.format];
  if (!drive.formatted || wanted === found) return;
  refuse(
    ['drives', drive.entry, 'format'],
    `${drive.name} comes in the ${found} format, which ${controller.name} cannot read; give both the same format`,
  );
}

/** Refuses boards at one address, and workloads that the driver has no memory for or could never read a header of. */
export function checkXylogics(
  hardware: FaultedHardware,
  workloads: readonly WorkloadSpec[],
  refuse: Refuse,
  warn: Warn,
): void {
  const boards = new Map<string, BoardSpec[]>();
  for (const board of hardware.controllers) {
    if (board.type !== 'xylogics-450') continue;
    boards.set(board.hosts[0], [...(boards.get(board.hosts[0]) ?? []), board as BoardSpec]);
  }
  if (boards.size === 0) return;
  const used = new Set<string>();
  for (const { streams } of workloads) {
    for (const { host, extents } of streams) for (const { drive } of extents) used.add(`${host} ${drive}`);
  }
  const allPaths = pathsByHost(hardware);
  const drivenBoards = new Set<string>();
  for (const host of hardware.hosts) {
    const own = boards.get(host.name);
    if (!own) continue;
    checkAddresses(own, refuse);
    const paths = allPaths.get(host.name) ?? [];
    const driven = paths.filter(({ drive }) => used.has(`${host.name} ${drive.name}`));
    for (const path of driven) {
      checkFormat(path, refuse);
      drivenBoards.add(path.controller.name);
    }
    if (driven.length > 0 && memoryMap((host.options as HostOptions).memory, own, paths.length).bufferSectors < 1) {
      refuse(
        ['hosts', host.entry, 'memory'],
        `is too small for the driver's IOPBs and buffers; give at least ${paths.length * 1024} bytes`,
      );
    }
  }
  warnOfIneffectiveKeys(hardware, workloads, drivenBoards, warn);
}
