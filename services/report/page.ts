import { createHash } from 'node:crypto';
import { readBundle } from '../page/bundle.js';
import type { ReportData } from './data.js';

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/**
 * One file with all that it needs. The user's text is only ever in the JSON, where no `<` is left to end the element.
 */
export function pageOf(data: ReportData): string {
  const [script, style] = [readBundle('report.js').trim(), readBundle('report.css').trim()];
  const policy = `default-src 'none'; script-src ${hashSource(script)}; style-src ${hashSource(style)}; img-src data:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Spindle report</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<body>
<noscript>This report needs JavaScript to draw itself. It makes no requests.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
