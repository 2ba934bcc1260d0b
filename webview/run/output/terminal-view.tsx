import type { Terminal } from '@xterm/xterm';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Icon, IconButton } from '../../shared/controls';
import { page } from '../page';
import { FIND_SHORTCUT, isShortcut, openScreen, write } from './screen';

const RESET = '\x1bc';

/** Keys that the editor, the browser or this page handles, and that so do not reach the process. */
function isReserved(event: KeyboardEvent, terminal: Terminal): boolean {
  const copies = isShortcut(event, 'c') && terminal.hasSelection();
  const leaves = event.key === 'Tab' && event.shiftKey;
  return copies || leaves || event.key === 'F1' || ['f', 'p', 'v'].some((letter) => isShortcut(event, letter));
}

function join(terminal: Terminal): () => void {
  const stop = page.on('terminal', ({ text, replay }) => {
    void write(terminal, replay ? `${RESET}${text}` : text).then(() => page.send('terminal/drawn', {}));
  });
  terminal.onData((text) => page.send('terminal/type', { text }));
  terminal.onResize(({ cols, rows }) => page.send('terminal/resize', { columns: cols, rows }));
  page.send('terminal/join', { columns: terminal.cols, rows: terminal.rows });
  return () => {
    stop();
    page.send('terminal/leave', {});
  };
}

/** The live screen of a terminal run, which takes typing. */
export function TerminalView({ onFind }: { onFind: () => void }): VNode {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!parent.current) return;
    const terminal = openScreen(parent.current, 'Terminal of the run. Shift+Tab leaves it.', { scrollback: 5000 });
    terminal.attachCustomKeyEventHandler((event) => !isReserved(event, terminal));
    if (document.hasFocus() && document.activeElement === document.body) terminal.focus();
    const leave = join(terminal);
    return () => {
      leave();
      terminal.dispose();
    };
  }, []);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (!isShortcut(event, 'f')) return;
    event.preventDefault();
    event.stopPropagation();
    onFind();
  };

  return (
    <>
      <div class="output">
        <div ref={parent} class="screen" onKeyDown={onKeyDown} />
      </div>
      <div class="output-bar row" role="group" aria-label="Terminal actions">
        <Icon name="record-keys" class="muted" />
        <span class="muted clip grow">What you type here goes to the run.</span>
        <IconButton icon="search" label="Find" shortcut={FIND_SHORTCUT} onClick={onFind} />
        <IconButton icon="terminal" label="Attach in Terminal" onClick={() => page.send('terminal/openInEditor', {})} />
      </div>
    </>
  );
}
