const LONGEST_NAME = 32;

/** A job's name for a tab. It may be a whole command, in which `$(…)` would become an icon. */
export function shortName(job: string): string {
  const characters = [...job.replace(/[\s\p{Cc}]+/gu, ' ').trim()];
  const name = characters.slice(0, LONGEST_NAME).join('') + (characters.length > LONGEST_NAME ? '…' : '');
  return name.replaceAll('$(', '$\u200b(');
}
