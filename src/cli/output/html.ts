import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { printReport } from '../../print/report.js';
import { visible } from '../../print/text.js';
import { toJson, unicodeEscape } from '../../record/json.js';
import { keyWithId } from '../../record/key.js';
import { DATA_ELEMENT, type ReportData } from '../../report/data.js';

/** A ticket system's preview runs no scripts, so `<noscript>` lists this many keys as text. */
const KEYS_AS_TEXT = 50;

/** The report as one HTML document, whose Content-Security-Policy allows only its own script and style. */
export function htmlOf(data: ReportData): string[] {
  const { script, style }: Record<'script' | 'style', string> = createRequire(import.meta.url)('./report-page.json');
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  const top = data.keys.slice(0, KEYS_AS_TEXT).map((key) => ({ ...key, ...keyWithId(key.id, key), incidents: [] }));
  return [
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(visible(`Failures of ${data.subject}`))}</title>
<style>${style}</style>
</head>
<body>
<noscript>
<p class="notice">Scripts are off here, so this is only a list of up to ${KEYS_AS_TEXT} keys. Save the file and open it in a browser to see the report.</p>
<pre>${escaped(printReport(top, data.made))}</pre>
</noscript>
<script type="application/json" id="${DATA_ELEMENT}">`,
    // With every `<` escaped, no text in the data can close the `<script>` element.
    toJson(data).replaceAll('<', unicodeEscape('<')),
    `</script>
<script>${script}</script>
</body>
</html>
`,
  ];
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}
