import { randomBytes } from 'node:crypto';

export interface PageSource {
  /** The origin of `script` and `stylesheet`, as the content security policy spells it. */
  origin: string;
  script: string;
  stylesheet: string;
  /** xterm.js sets 24-bit colours through `style` attributes, which no nonce can cover. */
  styleAttributes: boolean;
  state: object;
}

const escapeAttribute = (text: string): string => text.replace(/[&<>"']/g, (found) => `&#${found.charCodeAt(0)};`);

const htmlDocument = (policy: string[], head: string, body: string): string => `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${["default-src 'none'", "base-uri 'none'", "form-action 'none'", ...policy].join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
${head}
</head>
<body>${body}</body>
</html>`;

export function pageHtml({ origin, script, stylesheet, styleAttributes, state }: PageSource): string {
  const nonce = randomBytes(18).toString('base64');
  return htmlDocument(
    [
      `script-src 'nonce-${nonce}'`,
      `style-src ${origin} 'nonce-${nonce}'`,
      ...(styleAttributes ? ["style-src-attr 'unsafe-inline'"] : []),
      `font-src ${origin}`,
      'img-src data:',
    ],
    `<link rel="stylesheet" href="${escapeAttribute(stylesheet)}">`,
    `<div id="page" data-state="${escapeAttribute(JSON.stringify(state))}"></div>` +
      `<script nonce="${nonce}" src="${escapeAttribute(script)}"></script>`,
  );
}

/** A page with one sentence and no script. */
export const noticeHtml = (sentence: string): string => htmlDocument([], '', `<p>${escapeAttribute(sentence)}</p>`);
