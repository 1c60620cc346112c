import { realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { WattomataError } from "../../../core/errors.js";
import type { KnownWarning } from "../../../core/observer.js";
import { readText } from "../../../core/text.js";
import { blank, withoutAttributes } from "./attributes.js";
import { MacroTable } from "./macros.js";

const MAX_TOTAL_BYTES = 8e6;
const MAX_FILES = 300;

const LITERAL_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)'|\/\/(?:[^\n\\]|\\.)*|\/\*.*?(?:\*\/|$)/gs;
const C_LIBRARY = /^(?:std\w+|inttypes|string|limits|math|time|errno|assert)\.h$/;
const DIRECTIVE = /^\s*#\s*(\w*)\s*(.*)$/s;

/** One file after preprocessing. Offsets in `code` are those in `text`. */
export interface HeaderSource {
  file: string;
  text: string;
  /** `text` with blanks for its comments, its directives and the branches that are not taken. */
  code: string;
  comments: Array<[start: number, end: number]>;
}

export interface HeaderOptions {
  /** Where else to look for included headers. */
  includeFolders?: readonly string[];
  /** Each is `NAME` or `NAME=value`. */
  defines?: readonly string[];
}

/** As much of C's preprocessor as it takes to know which declarations a compiler would see. It runs nothing. */
export class Preprocessor {
  readonly table = new MacroTable();
  /** An included file comes before the one that includes it. */
  readonly sources: HeaderSource[] = [];
  readonly includes: string[] = [];
  readonly warnings: KnownWarning[] = [];
  private readonly seen = new Set<string>();
  private bytes = 0;

  constructor(private readonly options: HeaderOptions) {
    for (const definition of options.defines ?? []) {
      const [name = "", body = "1"] = definition.split(/=(.*)/s);
      this.table.define(name, { body });
    }
  }

  async read(file: string): Promise<void> {
    const text = await readText(file, MAX_TOTAL_BYTES);
    this.seen.add(realpathSync(file));
    this.bytes += text.length;
    if (this.bytes > MAX_TOTAL_BYTES || this.seen.size > MAX_FILES) {
      throw new WattomataError(
        `with its includes, the header has over ${MAX_TOTAL_BYTES / 1e6} MB or ${MAX_FILES} files`,
        {
          place: { file },
          nextStep: "Name the driver's own header, and leave the SDK's folders out of --include.",
        },
      );
    }
    const comments: HeaderSource["comments"] = [];
    const uncommented = text.replace(LITERAL_OR_COMMENT, (match: string, offset: number) => {
      if (!match.startsWith("/")) return match;
      comments.push([offset, offset + match.length]);
      // A comment does not end a directive.
      return " ".repeat(match.length);
    });
    const branches: Array<"taken" | "waiting" | "done"> = [];
    const pieces: string[] = [];
    let offset = 0;
    for (const line of uncommented.split(/(?<=(?<!\\)\n)/)) {
      const isActive = branches.every((branch) => branch === "taken");
      const [, directive, rest = ""] = DIRECTIVE.exec(line.replaceAll("\\\n", " ")) ?? [];
      pieces.push(isActive && directive === undefined ? line : blank(line));
      if (directive !== undefined) this.followCondition(directive, rest.trim(), branches, isActive);
      if (isActive && (directive === "define" || directive === "undef")) this.define(rest, directive === "define");
      if (isActive && directive === "include")
        await this.include(rest, file, () => text.slice(0, offset).split("\n").length);
      offset += line.length;
    }
    this.sources.push({ file, text, comments, code: withoutAttributes(pieces.join(""), this.table) });
  }

  private followCondition(directive: string, condition: string, branches: string[], isActive: boolean): void {
    const [, keyword, test] = /^(if|elif|else|endif)(def|ndef)?$/.exec(directive) ?? [];
    if (keyword === undefined) return;
    const mayTake = keyword === "if" ? isActive : branches.pop() === "waiting";
    if (keyword === "endif") return;
    const holds = (): boolean =>
      test ? this.table.macros.has(condition) === (test === "def") : keyword === "else" || this.table.holds(condition);
    branches.push(mayTake ? (holds() ? "taken" : "waiting") : "done");
  }

  private define(text: string, isDefined: boolean): void {
    const [, name, parameters, body = ""] = /^(\w+)(\([^)]*\))?(.*)$/s.exec(text) ?? [];
    if (name)
      this.table.define(
        name,
        isDefined ? { body: body.trim(), parameters: parameters?.slice(1, -1).trim() } : undefined,
      );
  }

  private async include(text: string, from: string, line: () => number): Promise<void> {
    const [, bracket, name] = /^(["<])([^">]+)[">]/.exec(text) ?? [];
    if (name === undefined) return;
    this.includes.push(name);
    if (C_LIBRARY.test(name)) return;
    const found = [dirname(from), ...(this.options.includeFolders ?? [])]
      .map((folder) => join(folder, name))
      .find(isFile);
    if (found && !this.seen.has(realpathSync(found))) await this.read(found);
    if (found || bracket === "<") return;
    this.warnings.push({
      code: "header-not-read",
      message: `"${name}" was not found, so its types and constants are unknown`,
      place: { file: from, line: line() },
      nextStep: "If it is a part of the driver, name its folder with --include.",
    });
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
