/** Text that Markdown shows as it is: no markup, HTML or link comes of it. */
export const plain = (text: string): string =>
  text.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, (mark) => `\\${mark}`);

const MAX_CODE_LINES = 12;

export function codeBlock(code: string, language: string): string {
  const lines = code.slice(0, 2000).split(/\r\n|[\r\n]/);
  const shown = [...lines.slice(0, MAX_CODE_LINES), ...(lines.length > MAX_CODE_LINES ? ['…'] : [])].join('\n');
  const fence = '`'.repeat(Math.max(2, ...Array.from(shown.matchAll(/`+/g), ([run]) => run.length)) + 1);
  return `${fence}${language}\n${shown}\n${fence}`;
}

export const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('\n\n');

export const table = ([head = [], ...rows]: string[][]): string =>
  [head, head.map(() => ':--'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
