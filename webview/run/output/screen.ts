import { FitAddon } from '@xterm/addon-fit';
import { Terminal, type ITerminalOptions } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';
import { appearance, onAppearanceChange } from './appearance';
import { addLinks } from './links';

const NONCE = document.querySelector<HTMLScriptElement>('script[nonce]')?.nonce;

/** xterm.js makes its `<style>` elements while it opens, and has no option for the nonce that the page's policy wants. */
function openWithNonce(terminal: Terminal, parent: HTMLElement): void {
  const create = document.createElement.bind(document);
  document.createElement = (tag: string) => Object.assign(create(tag), tag === 'style' && { nonce: NONCE });
  try {
    terminal.open(parent);
  } finally {
    document.createElement = create;
  }
}

const MOST_REPEATS = 2000;

/** A few bytes can ask for two billion inserted lines, scrolls, tabs or characters, and xterm.js would do them all. */
function ignoreEndlessRepeats({ parser }: Terminal): void {
  for (const final of 'LMSTIZb') parser.registerCsiHandler({ final }, ([count]) => Number(count) > MOST_REPEATS);
}

/** A terminal that fills `parent`, looks like the editor and has links. No addon gives output the clipboard. */
export function openScreen(parent: HTMLElement, label: string, options: ITerminalOptions): Terminal {
  const terminal = new Terminal({
    ...appearance(),
    minimumContrastRatio: 4.5,
    allowProposedApi: true,
    logLevel: 'off',
    ...options,
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  addLinks(terminal);
  ignoreEndlessRepeats(terminal);
  openWithNonce(terminal, parent);
  terminal.textarea?.setAttribute('aria-label', label);

  const refit = (): void => {
    if (parent.clientHeight > 0) fit.fit();
  };
  const resizes = new ResizeObserver(refit);
  resizes.observe(parent);
  refit();
  const stopFollowingTheme = onAppearanceChange(() => {
    terminal.options = appearance();
    refit();
  });
  terminal.loadAddon({
    activate() {},
    dispose() {
      resizes.disconnect();
      stopFollowingTheme();
    },
  });
  return terminal;
}

/** Resolves once the text is in the terminal's buffer. */
export const write = (terminal: Terminal, text: string): Promise<void> =>
  new Promise((resolve) => terminal.write(text, resolve));

const IS_MAC = navigator.userAgent.includes('Mac');
export const FIND_SHORTCUT = IS_MAC ? '⌘F' : 'Ctrl+F';

/** Whether the event is this letter with Ctrl, or on macOS with Cmd. */
export const isShortcut = (event: KeyboardEvent, letter: string): boolean =>
  (IS_MAC ? event.metaKey : event.ctrlKey) && !event.altKey && !event.shiftKey && event.key.toLowerCase() === letter;
