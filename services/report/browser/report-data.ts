import type { ReportData } from '../data.js';

/** What this page shows. */
export const DATA = JSON.parse(document.getElementById('data')?.textContent ?? '') as ReportData;
