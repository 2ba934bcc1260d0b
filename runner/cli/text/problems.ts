import type { FileProblem } from '../../language';
import type { Colours } from './style';
import { visible } from './visible';

/** As compilers write it, so that editors and terminals link it. */
export function problemLine(
  { file, line, column, severity, message }: FileProblem,
  { red, yellow, dim }: Colours,
): string {
  const paint = { error: red, warning: yellow, hint: dim }[severity];
  return `${visible(file)}:${line}:${column}: ${paint(`${severity}:`)} ${visible(message)}`;
}
