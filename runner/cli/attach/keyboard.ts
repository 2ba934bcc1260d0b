import { wrongCall } from '../call';

export const DEFAULT_DETACH_KEY = 'ctrl-]';

/** The character that a key such as `ctrl-q` sends. */
export function characterOf(key: string): string {
  const letter = /^(?:ctrl[-+]|\^)([a-z@\\\]^_])$/i.exec(key)?.[1];
  if (!letter) throw wrongCall(`"${key}" cannot be the detach key. Give a control key, such as ctrl-q or ctrl-].`);
  return String.fromCharCode(letter.toUpperCase().charCodeAt(0) & 0x1f);
}

/** Passes on what is typed or piped in, Ctrl+C included, up to `detachKey`. Returns a function that stops it. */
export function readKeyboard(detachKey: string, onText: (text: string) => void, onDetach: () => void): () => void {
  const { stdin } = process;
  const onData = (text: string): void => {
    const [before = '', after] = text.split(detachKey);
    if (before) onText(before);
    if (after !== undefined) onDetach();
  };
  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.setEncoding('utf8').on('data', onData).resume();
  return () => {
    stdin.off('data', onData).pause();
    if (stdin.isTTY) stdin.setRawMode(false);
  };
}
