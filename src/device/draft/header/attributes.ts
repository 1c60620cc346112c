import type { MacroTable } from "./macros.js";

/** What compilers and SDKs put around a declaration, with and without brackets after it. */
const ATTRIBUTE = /^__(?:attribute__|declspec|nonnull)$/;
const QUALIFIER_MACRO =
  /^(?:__(?:syscall|weak|WEAK|STATIC_(?:FORCE)?INLINE|INLINE|force_inline|inline(?:__)?|deprecated|unused|packed|(?:BEGIN|END)_DECLS|THROW|wur|restrict|IO)|IRAM_ATTR|restrict|PROGMEM)$/;
const SPECIFIER = /\b(?:extern|static|inline)\b|"C"|\[\[.*\]\]/g;
const WORD_AND_BRACKETS = /\b([A-Za-z_]\w*)\b(?=(\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?)/g;
const MAX_DEPTH = 4;

export function blank(text: string): string {
  return text.replace(/[^\n]/g, " ");
}

/**
 * Blanks the attributes and export macros in `code`, which a parser takes for names. Of a macro that only wraps its
 * argument, such as `API(int)`, the argument stays.
 */
export function withoutAttributes(code: string, { macros }: MacroTable): string {
  const expansions = new Map<string, string>();
  const expansionOf = (name: string, depth: number): string | undefined => {
    const body = macros.get(name)?.body;
    if (body === undefined || depth > MAX_DEPTH) return undefined;
    if (!expansions.has(name))
      expansions.set(
        name,
        strip(body, depth + 1)
          .replace(SPECIFIER, "")
          .trim(),
      );
    return expansions.get(name);
  };
  function strip(text: string, depth: number): string {
    const pieces: string[] = [];
    let end = 0;
    for (const { index, 1: word = "", 2: brackets = "" } of text.matchAll(WORD_AND_BRACKETS)) {
      if (index < end) continue;
      const [expansion, parameters] = [expansionOf(word, depth), macros.get(word)?.parameters];
      const isWrapper = expansion !== "" && expansion !== undefined && expansion === parameters && brackets !== "";
      if (!isWrapper && expansion !== "" && !QUALIFIER_MACRO.test(word) && !ATTRIBUTE.test(word)) continue;
      const rest = parameters !== undefined || ATTRIBUTE.test(word) ? brackets : "";
      pieces.push(text.slice(end, index), blank(word), isWrapper ? rest.replace(/\((.*)\)/s, " $1 ") : blank(rest));
      end = index + word.length + rest.length;
    }
    return pieces.join("") + text.slice(end);
  }
  return strip(code, 0);
}
