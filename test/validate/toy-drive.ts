import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/**
 * A drive for mental arithmetic. A revolution takes 10 ms and has 10 slots, so slot n starts at n ms. Sector s of
 * cylinder c, head h lies in slot 5c + 2h + s, modulo 10. The host's sector 0 is the first of cylinder 1, and a seek of
 * d cylinders takes 1 + d/2 ms.
 */
const FILES = {
  'toy.model': `dm_disk toy {
    Number of data surfaces = 2, Number of cylinders = 12, Block count = 198,
    Layout Model = dm_layout_g1 {
      Sparing scheme used = 3,
      Zones = [ dm_layout_g1_zone {
        Blocks per track = 10, Number of spares = 1, Empty space at zone front = 18,
        Offset of first block = 0, Skew for track switch = 2, Skew for cylinder switch = 3,
        slips = [ ], defects = []
      } ]
    },
    Mechanical Model = dm_mech_g1 {
      Seek type = extracted, Full seek curve = toy.seek,
      # Head switch time = 99,
      Head switch time = 0.8, Add. write settling delay = 0.4, Rotation speed (in rpms) = 6000
    }
  }`,
  'toy.seek': 'Seek distances measured: 2\n1, 1.5\n11, 6.5\n',
  'toy.diskspecs': `disksim_disk toy {
    Model = source toy.model,
    Bulk sector transfer time = 0.05, Immediate buffer read = 1, Fast write level = 0,
    Number of buffer segments = 3, Segment size (in blks) = 9, Maximum read-ahead (blks) = 9,
    Read hit over. after read = 0.3, Read hit over. after write = 0.2,
    Read miss over. after read = 0.5, Read miss over. after write = 0.6,
    Write miss over. after read = 1.2, Write miss over. after write = 1.1,
    Read completion overhead = 0, Write completion overhead = 0.05
  }`,
  'toy.parv': `disksim_bus inner { Read block transfer time = 0, Write block transfer time = 0 }
    disksim_bus outer { Read block transfer time = 0.1, Write block transfer time = 0.1 }`,
  'toy.trace': 'R Hit 0 1 6100 0\n',
};

/** A folder that lasts for the current test. `edit` gives each file's text, or undefined to leave the file out. */
export function toyFolder(edit = (text, _name) => text) {
  const folder = mkdtempSync(join(tmpdir(), 'spindle-validate-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, original] of Object.entries(FILES)) {
    const text = edit(original, name);
    if (text !== undefined) writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** From "R 7 4 0.5; W 0 1": kind, first sector, count and the idle milliseconds that follow. */
export function requestsOf(text) {
  return text.split('; ').map((request) => {
    const [kind, sector, sectors, idleMs = 0] = request.split(' ');
    return { isRead: kind === 'R', sector: +sector, sectors: +sectors, idleAfterNs: Math.round(idleMs * 1e6) };
  });
}
