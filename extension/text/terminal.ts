/* eslint-disable no-control-regex -- escape sequences are the subject here. */

/** The editor does not say when its terminal has drawn something, so each piece is given this long. */
export const DRAWING_TIME = 30;

/** A terminal lets other control characters come between ESC and what follows it. */
const ESCAPE = /\x1b[\x00-\x17\x19\x1c-\x1f\x7f]*/.source;
const WEB_LINK = /8;[\w=:-]{0,250};(?:https?:\/\/|\x07|\x1b\\)/.source;
const COMMAND_START = new RegExp(`(?:${ESCAPE}\\]|\\x9d)(?!${WEB_LINK})`, 'g');
const ENDS_IN_ESCAPE = new RegExp(`${ESCAPE}$`);
const UNKNOWN_COMMAND = '9999;';

/**
 * Makes a filter for a stream of output. The editor's terminal obeys "operating system commands", which write to the
 * clipboard and pose as shell integration. All but web links get a number that means nothing, and so are ignored.
 */
export function disarmer(): (text: string) => string {
  let carried = '';
  return (text) => {
    const whole = carried + text;
    const disarmed = whole.replace(COMMAND_START, `$&${UNKNOWN_COMMAND}`).slice(carried.length);
    carried = ENDS_IN_ESCAPE.test(whole) ? '\x1b' : '';
    return disarmed;
  };
}
