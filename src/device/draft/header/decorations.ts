import type { MacroTable } from "./macros.js";

/** What compilers and SDKs put around a declaration, with and without brackets after it. */
const ATTRIBUTE = /^__(?:attribute__|declspec|nonnull)$/;
const DECORATION =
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
export function withoutDecorations(code: string, { macros }: MacroTable): string {
  const cores = new Map<string, string>();
  const coreOf = (name: string, depth: number): string | undefined => {
    const body = macros.get(name)?.body;
    if (body === undefined || depth > MAX_DEPTH) return undefined;
    if (!cores.has(name))
      cores.set(
        name,
        strip(body, depth + 1)
          .replace(SPECIFIER, "")
          .trim(),
      );
    return cores.get(name);
  };
  function strip(text: string, depth: number): string {
    const pieces: string[] = [];
    let end = 0;
    for (const { index, 1: word = "", 2: brackets = "" } of text.matchAll(WORD_AND_BRACKETS)) {
      if (index < end) continue;
      const [core, parameters] = [coreOf(word, depth), macros.get(word)?.parameters];
      const isWrapper = core !== "" && core !== undefined && core === parameters && brackets !== "";
      if (!isWrapper && core !== "" && !DECORATION.test(word) && !ATTRIBUTE.test(word)) continue;
      const rest = parameters !== undefined || ATTRIBUTE.test(word) ? brackets : "";
      pieces.push(text.slice(end, index), blank(word), isWrapper ? rest.replace(/\((.*)\)/s, " $1 ") : blank(rest));
      end = index + word.length + rest.length;
    }
    return pieces.join("") + text.slice(end);
  }
  return strip(code, 0);
}
