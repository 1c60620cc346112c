/** `startListening` and `START_LISTENING` both give start and listening. A namespace is left out. */
export function wordsOf(name: string): string[] {
  const own = name.slice(name.lastIndexOf(":") + 1);
  return own
    .replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3_$2$4")
    .toLowerCase()
    .split("_")
    .filter(Boolean);
}

export function snakeCase(name: string): string {
  return wordsOf(name).join("_");
}

/** What all of at least two names start with, up to and with an underscore or a `::`. */
export function commonPrefix(names: readonly string[]): string {
  const [first = "", ...others] = names;
  const ends = [...first.matchAll(/_|::/g)].map(({ index, 0: mark }) => index + mark.length);
  const prefixes = ends.map((end) => first.slice(0, end));
  const isShared = (prefix: string): boolean => names.every((name) => name.startsWith(prefix) && name !== prefix);
  return (others.length > 0 && prefixes.findLast(isShared)) || "";
}

/** `wanted`, or with a number after it if that is taken. The name is then taken. */
export function uniqueName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}${number}`;
  taken.add(name);
  return name;
}
