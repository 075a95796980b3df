import { figure } from '../../shared/text/numbers.js';
import type { HardwareModel } from '../../machines/models.js';
import { table } from './table.js';

export function catalogueOf(models: Readonly<Record<string, HardwareModel>>): string {
  const rows: Record<HardwareModel['kind'], string[][]> = { host: [], controller: [], drive: [] };
  for (const [type, model] of Object.entries(models)) {
    if (model.kind === 'host') rows.host.push([type, model.description]);
    else if (model.kind === 'controller')
      rows.controller.push([type, model.host, String(model.slots), model.drives.join(', ')]);
    else {
      const { cylinders, heads, sectorsPerTrack, sectorBytes, capacityBytes, rpm, seekMs, ports } = model;
      const geometry = cylinders === null ? 'as given' : `${cylinders} × ${heads} × ${sectorsPerTrack}`;
      rows.drive.push([
        type,
        geometry,
        String(sectorBytes),
        figure(capacityBytes && capacityBytes / 1e6),
        String(rpm),
        Object.values(seekMs).join(' / '),
        String(ports),
      ]);
    }
  }
  const tables = [
    table(['Host', ''], rows.host, 2),
    table(['Controller', 'Host', 'Slots', 'Drives'], rows.controller, 4),
    table(['Drive', 'Cylinders × heads × sectors', 'Sector bytes', 'MB', 'rpm', 'Seek ms', 'Ports'], rows.drive),
  ];
  return `${tables.join('\n\n')}\n`;
}

export function modelPage(type: string, { description, ...facts }: HardwareModel): string {
  const show = (value: unknown): string => {
    if (Array.isArray(value)) return value.join(', ') || 'none';
    if (typeof value !== 'object') return String(value);
    return value === null
      ? 'as the scenario gives'
      : Object.entries(value)
          .map((entry) => entry.join(' '))
          .join(', ');
  };
  return `${table(
    [type, description],
    Object.entries(facts).map(([key, value]) => [`  ${key}`, show(value)]),
    2,
  )}\n`;
}
