import type { ITerminalOptions, ITheme } from '@xterm/xterm';

const ANSI_COLOURS = ['Black', 'Red', 'Green', 'Yellow', 'Blue', 'Magenta', 'Cyan', 'White'];

/** The editor's present theme and font, as options of a terminal. */
export function appearance(): ITerminalOptions {
  const style = getComputedStyle(document.documentElement);
  const variable = (name: string): string | undefined => style.getPropertyValue(`--vscode-${name}`).trim() || undefined;
  const palette = ANSI_COLOURS.flatMap((colour) => [
    [colour.toLowerCase(), variable(`terminal-ansi${colour}`)],
    [`bright${colour}`, variable(`terminal-ansiBright${colour}`)],
  ]);
  const foreground = variable('terminal-foreground') ?? variable('editor-foreground');
  const background = variable('editor-background');
  return {
    fontFamily: `${variable('editor-font-family') ?? 'monospace'}, monospace`,
    fontSize: Number.parseFloat(variable('editor-font-size') ?? '') || 13,
    screenReaderMode: document.body.classList.contains('vscode-using-screen-reader'),
    theme: {
      ...(Object.fromEntries(palette) as ITheme),
      foreground,
      background,
      cursor: variable('terminalCursor-foreground') ?? foreground,
      cursorAccent: background,
      selectionBackground: variable('terminal-selectionBackground'),
      selectionForeground: variable('terminal-selectionForeground'),
      selectionInactiveBackground: variable('terminal-inactiveSelectionBackground'),
      scrollbarSliderBackground: variable('scrollbarSlider-background'),
      scrollbarSliderHoverBackground: variable('scrollbarSlider-hoverBackground'),
      scrollbarSliderActiveBackground: variable('scrollbarSlider-activeBackground'),
    },
  };
}

/** The editor applies a theme by rewriting the root's style and the body's classes. */
export function onAppearanceChange(listener: () => void): () => void {
  const observer = new MutationObserver(listener);
  observer.observe(document.documentElement, { attributeFilter: ['style'] });
  observer.observe(document.body, { attributeFilter: ['class'] });
  return () => observer.disconnect();
}
