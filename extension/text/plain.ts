/** What a reader would not see, or what reorders letters. The joiners stay: emoji and several scripts need them. */
const HIDDEN = /(?![\u200c\u200d])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
/** The editor makes an icon of `$(name)` and a link of `[text](target)`, unless something comes before the bracket. */
const MARKUP = /([$\]])\(/g;
const ZERO_WIDTH_SPACE = '\u200b';

/** One line in which every character can be seen. */
export function visible(line: string): string {
  return line.replaceAll('\t', '  ').replace(HIDDEN, (each) => `\\u{${(each.codePointAt(0) ?? 0).toString(16)}}`);
}

/** For the places where the editor looks for markup in a string: notifications, quick picks, lenses, the status bar. */
export function plain(text: string): string {
  return text.replace(MARKUP, `$1${ZERO_WIDTH_SPACE}(`);
}

/** Users' text as a label: on one line, and cut short. */
export function label(text: string, longest = 80): string {
  const lines = text
    .trim()
    .split(/\n+/, longest)
    .map((line) => line.trim());
  const characters = [
    ...visible(
      lines
        .filter(Boolean)
        .join(' ⏎ ')
        .slice(0, longest * 4),
    ),
  ];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join('')}…` : characters.join('');
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Joins the parts that are there. */
export function dotted(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
