/** A path as one word of a command that the user may paste into a shell. */
export function asWord(path: string, platform = process.platform): string {
  if (platform === "win32") return /^[\w./\\:-]+$/.test(path) ? path : `"${path}"`;
  return /^[\w./:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}
