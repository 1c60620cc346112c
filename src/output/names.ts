import type { ModelEntry } from "./model-view/build-view.js";

const LONGEST = 60;
/** Windows keeps these for devices, whatever ending follows. */
const RESERVED = /^(?:con|prn|aux|nul|com\d|lpt\d)$/i;

/** Letters, digits, `_` and `-` alone, which is safe in a file's name and in TeX's keys. */
export function plainName(name: string): string {
  const plain = name
    .replace(/[µμ]/g, "u")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w-]+/g, "-")
    .slice(0, LONGEST)
    .replace(/^-+|-+$/g, "");
  return RESERVED.test(plain) ? `${plain}_` : plain || "unnamed";
}

/** Numbers the names that would clash, also on a file system that ignores letter case. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let chosen = name;
    for (let count = 2; taken.has(chosen.toLowerCase()); count++) chosen = `${name}-${count}`;
    taken.add(chosen.toLowerCase());
    return chosen;
  });
}

/** Each entry with a name of its own, such as `write.energy`. */
export function withStems(entries: readonly ModelEntry[]): Array<ModelEntry & { stem: string }> {
  const stems = distinctNames(
    entries.map(({ subject, view }) => `${plainName(subject.name)}.${plainName(view.label)}`),
  );
  return entries.map((entry, index) => ({ ...entry, stem: stems[index] as string }));
}
