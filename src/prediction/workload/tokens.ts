import { at } from "../../core/arrays.js";
import { type Place, WattomataError } from "../../core/errors.js";

export interface Token {
  kind: "number" | "name" | "text" | "symbol" | "newline" | "comment" | "end";
  text: string;
  /** Where it starts in the source. */
  offset: number;
  place: Place;
}

const PATTERNS: ReadonlyArray<[kind: Token["kind"], pattern: RegExp]> = [
  ["comment", /(?:#|\/\/)[^\n]*|\/\*.*?\*\//],
  ["newline", /\n/],
  ["number", /0[xX][\da-fA-F]+|0[bB][01]+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?/],
  ["name", /[\p{L}_][\p{L}\d_]*(?:(?:\.|::)[\p{L}\d_]+)*(?:!(?!=))?/u],
  ["text", /"[^"\n]*"|'[^'\n]*'/],
  ["symbol", /\.\.|\*\*|<<|>>|[=!<>]=|&&|\|\||\S/],
];
/** Blanks, and then one group for each kind. */
const TOKEN = new RegExp(`[^\\S\\n]*(?:${PATTERNS.map(([, { source }]) => `(${source})`).join("|")})`, "suy");

/** The tokens one at a time, since all those of a large file would take gigabytes. The last is the end. */
export function* tokenize(source: string, file: string, keepsComments = false): Generator<Token> {
  let [next, line, lineStart] = [0, 1, 0];
  const placeAt = (offset: number): Place => ({ file, line, column: offset - lineStart + 1 });
  for (;;) {
    TOKEN.lastIndex = next;
    const match = TOKEN.exec(source);
    if (!match) break;
    next = TOKEN.lastIndex;
    let group = 0;
    while (match[group + 1] === undefined) group++;
    const [kind, text] = [at(PATTERNS, group)[0], at(match, group + 1)];
    const offset = next - text.length;
    if (text === "/" && source[next] === "*") {
      throw new WattomataError("this comment never ends", { place: placeAt(offset), nextStep: "Close it with */." });
    }
    if (kind !== "comment" || keepsComments) yield { kind, text, offset, place: placeAt(offset) };
    for (let index = text.indexOf("\n"); index >= 0; index = text.indexOf("\n", index + 1)) {
      [line, lineStart] = [line + 1, offset + index + 1];
    }
  }
  yield { kind: "end", text: "", offset: source.length, place: placeAt(source.length) };
}

/** What stands between the quotation marks of a text, and any other token as it is. */
export function unquoted({ kind, text }: Token): string {
  return kind === "text" ? text.slice(1, -1) : text;
}

const OPENING = new Set(["(", "[", "{"]);
const CLOSING = new Set([")", "]", "}"]);

/** Reads through tokens, the last of which is the end. */
export class Cursor {
  position = 0;
  /** The tokens that have been read since the last `release`. */
  private tokens: Token[] = [];
  private readonly source: Iterator<Token>;

  constructor(tokens: Iterable<Token>) {
    this.source = tokens[Symbol.iterator]();
  }

  /** Drops the tokens that have been taken. Earlier positions lose their meaning. */
  release(): void {
    this.tokens = this.tokens.slice(this.position);
    this.position = 0;
  }

  /** A cursor over a part of this one's tokens, which ends where this one stands. */
  over(part: readonly Token[]): Cursor {
    return new Cursor([...part, { ...this.peek(), kind: "end", text: "" }]);
  }

  peek(ahead = 0): Token {
    const { tokens } = this;
    const index = this.position + ahead;
    while (index >= tokens.length && tokens.at(-1)?.kind !== "end") tokens.push(this.source.next().value);
    return at(tokens, Math.min(index, tokens.length - 1));
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.position++;
    return token;
  }

  take(text: string): boolean {
    const found = this.peek().text === text;
    if (found) this.next();
    return found;
  }

  /** Takes `text` also where it stands on a later line. */
  takeAcrossLines(text: string): boolean {
    const start = this.position;
    while (this.take("\n"));
    if (this.take(text)) return true;
    this.position = start;
    return false;
  }

  expect(text: string, nextStep: string): void {
    if (!this.takeAcrossLines(text)) this.unexpected(`"${text}"`, nextStep);
  }

  /** Takes the tokens up to the first of `stops`, or the first closing bracket, that stands outside brackets. */
  until(...stops: string[]): Token[] {
    const taken: Token[] = [];
    for (let depth = 0; this.peek().kind !== "end"; this.next()) {
      const token = this.peek();
      if (depth === 0 && (stops.includes(token.text) || CLOSING.has(token.text))) break;
      depth += Number(OPENING.has(token.text)) - Number(CLOSING.has(token.text));
      if (token.kind !== "newline") taken.push(token);
    }
    return taken;
  }

  /** After an opening bracket: the items between its commas, up to and with `closing`. */
  list(closing: string): Token[][] {
    const items: Token[][] = [];
    if (this.takeAcrossLines(closing)) return items;
    do items.push(this.until(",", ";"));
    while (this.take(","));
    this.expect(closing, "Close the bracket.");
    return items;
  }

  unexpected(wanted: string, nextStep: string): never {
    const { kind, text } = this.peek();
    const found = kind === "end" ? "the end" : kind === "newline" ? "the end of the line" : `"${text}"`;
    return this.fail(`${wanted} is expected, not ${found}`, nextStep);
  }

  fail(cause: string, nextStep: string, { place }: Token = this.peek()): never {
    throw new WattomataError(cause, { place, nextStep });
  }
}

/** The tokens as they were written, with one space for any gap. */
export function spell(tokens: readonly Token[]): string {
  const touches = (token: Token, before?: Token): boolean =>
    !before || before.offset + before.text.length === token.offset;
  return tokens.map((token, index) => (touches(token, tokens[index - 1]) ? "" : " ") + token.text).join("");
}
