import { counted } from '../../../shared/text/numbers.js';
import type { RunData } from '../data.js';
import { eventsSection } from './events.js';
import { hardwareSection } from './hardware.js';
import { latencySection } from './latency.js';
import { OverTime } from './over-time.js';
import type { Page } from './parts.js';
import { RequestDialog } from './request-dialog.js';
import { slowestSection, violationsSection } from './request-tables.js';
import { summarySection } from './summary.js';

export function runPage(data: RunData): Page {
  const time = new OverTime(data);
  const dialog = new RequestDialog(data, (detail) => time.showRequest(detail));
  const [violations, hasViolations] = [violationsSection(data, dialog), data.violations.length > 0];
  return {
    about: [counted(data.drives.of, 'drive'), counted(data.messages, 'message')],
    sections: [
      summarySection(data, dialog),
      hasViolations && violations,
      hardwareSection(data, time),
      time.element,
      latencySection(data),
      slowestSection(data, dialog),
      eventsSection(data),
      !hasViolations && violations,
    ].filter((section) => section !== false),
  };
}
