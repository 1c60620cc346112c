// Paths such as runs/{bytes}B_{dbm}dBm.csv, whose placeholders are a sweep's parameters.
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { extname, join, parse, sep } from "node:path";
import { unique } from "../core/arrays.js";
import { UsageError } from "../core/errors.js";
import { parseNumber } from "../core/values.js";

export interface SweepFile {
  file: string;
  /** Each placeholder's text, as the path spells it. */
  texts: ReadonlyMap<string, string>;
}

export interface SweepListing {
  matched: SweepFile[];
  /** Files with the pattern's ending, and folders, that stand where its placeholders are looked for. */
  unmatched: string[];
}

const PLACEHOLDER = /\{([\p{L}_][\p{L}\d_]*)\}/u;
const WILDCARD = new RegExp(`${PLACEHOLDER.source}|\\*`, "u");
const SEPARATOR = sep === "/" ? "/" : /[/\\]/;

/** `*` stands for any text, such as the number of a repetition. A file that has this very name is no pattern. */
export function isSweepPattern(path: string): boolean {
  return WILDCARD.test(path) && !existsSync(path);
}

export function fillPattern(pattern: string, texts: SweepFile["texts"]): string {
  return pattern.replace(new RegExp(PLACEHOLDER, "gu"), (whole, name: string) => texts.get(name) ?? whole);
}

/** Gives the texts so far with those of one more name in the path, if that matches. */
async function matcherOf(
  segment: string,
): Promise<(name: string, known: SweepFile["texts"]) => SweepFile["texts"] | undefined> {
  const { RE2JS } = await import("re2js");
  // Literal texts stand at even places, and between them a placeholder's name, or nothing for a star.
  const parts: Array<string | undefined> = segment.split(WILDCARD);
  if (parts.some((part, index) => part === "" && index > 0 && index < parts.length - 1)) {
    throw new UsageError(`in "${segment}", nothing says where one placeholder ends and the next begins`, {
      nextStep: "Put the text that stands between them in the pattern, as in {bytes}B_{dbm}dBm.csv.",
    });
  }
  const names = parts.filter((_, index) => index % 2 === 1);
  const source = parts.map((part, index) => (index % 2 === 0 ? RE2JS.quote(part ?? "") : part ? "(.+?)" : "(.*?)"));
  const expression = RE2JS.compile(source.join(""), RE2JS.CASE_INSENSITIVE);
  return (name, known) => {
    const matcher = expression.matcher(name);
    if (!matcher.matches()) return undefined;
    const texts = new Map(known);
    for (const [index, parameter] of names.entries()) {
      if (parameter === undefined) continue;
      const text = matcher.group(index + 1) ?? "";
      if ((texts.get(parameter) ?? text) !== text) return undefined;
      texts.set(parameter, text);
    }
    return texts;
  };
}

/** Among numbers, a text such as `old_8` is a stray file. It would turn the parameter into a category. */
function withoutStrays({ matched, unmatched }: SweepListing): SweepListing {
  const isNumber = ({ texts }: SweepFile, name: string): boolean => parseNumber(texts.get(name) ?? "") !== undefined;
  const numeric = unique(matched.flatMap(({ texts }) => [...texts.keys()])).filter(
    (name) => matched.filter((one) => isNumber(one, name)).length > matched.length / 2,
  );
  const fits = (one: SweepFile): boolean => numeric.every((name) => isNumber(one, name));
  const strays = matched.filter((one) => !fits(one)).map(({ file }) => file);
  return { matched: matched.filter(fits), unmatched: [...unmatched, ...strays] };
}

export async function listSweep(pattern: string): Promise<SweepListing> {
  const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;
  const { root } = parse(pattern);
  const segments = pattern.slice(root.length).split(SEPARATOR).filter(Boolean);
  const unmatched: string[] = [];
  let found: SweepFile[] = [{ file: root, texts: new Map() }];
  for (const [depth, segment] of segments.entries()) {
    if (!WILDCARD.test(segment)) {
      found = found.map(({ file, texts }) => ({ file: join(file, segment), texts }));
      continue;
    }
    const match = await matcherOf(segment);
    const isLast = depth === segments.length - 1;
    const ending = extname(segment).toLowerCase();
    const deeper: SweepFile[] = [];
    for (const folder of found) {
      const entries = await readdir(folder.file || ".", { withFileTypes: true }).catch(() => []);
      for (const entry of entries.sort((a, b) => naturalOrder(a.name, b.name))) {
        if (entry.name.startsWith(".") || (!isLast && entry.isFile())) continue;
        const [file, texts] = [join(folder.file, entry.name), match(entry.name, folder.texts)];
        if (texts) deeper.push({ file, texts });
        else if (!isLast || extname(entry.name).toLowerCase() === ending) unmatched.push(file);
      }
    }
    found = deeper;
  }
  return withoutStrays({ matched: found, unmatched });
}
