/** HTML or SVG that is safe to insert. Only `markup` and `trusted` make it, so any other text gets escaped. */
export interface Markup {
  readonly source: string;
}

export type Child = Markup | string | number | false | undefined | readonly Child[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Control characters and lone surrogates, which XML forbids even as entities, and the overrides that turn text around. */
const UNPRINTABLE = /[^\P{Cc}\n\t]|[\p{Cs}\uFFFE\uFFFF\u202A-\u202E\u2066-\u2069]/gu;

export function printable(text: string): string {
  return text.replace(UNPRINTABLE, "\uFFFD");
}

function sourceOf(child: Child): string {
  if (child === undefined || child === false) return "";
  if (typeof child === "number") return String(child);
  if (typeof child === "string")
    return printable(child).replace(/[&<>"']/g, (character) => ENTITIES[character] as string);
  return "source" in child ? child.source : child.map(sourceOf).join("");
}

/** A template whose values are shown as text. Attribute values must stand in quotes. */
export function markup(pieces: TemplateStringsArray, ...children: Child[]): Markup {
  return { source: pieces.map((piece, index) => piece + sourceOf(children[index])).join("") };
}

/** For what the program itself ships or has already escaped. */
export function trusted(source: string): Markup {
  return { source };
}

/** A name that may break after its underscores. */
export function breakable(name: string): Markup {
  return joined(name.split(/(?<=_)(?=[^_])/), trusted("<wbr>"));
}

export function joined(children: readonly Child[], separator: Child): Markup {
  return trusted(children.map(sourceOf).join(sourceOf(separator)));
}
