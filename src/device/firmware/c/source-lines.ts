import { basename } from "node:path";
import { cached } from "../../../core/cached.js";
import type { Path } from "../../../core/yaml-file.js";
import type { PlaceFinder } from "../../automaton/places.js";
import type { Automaton, Transition } from "../../automaton/types.js";

/** Stands for the directive that returns to the generated file, until the line's number is known. */
const BACK = "#line \0";
const OWN_STATEMENT = /^(?:#|wm_(?:begin|end)\(\);$)/;

/** The automaton's file as `#line` names it: without its folder, and with nothing that C would act on. */
export function nameInSource({ file, name }: Automaton): string {
  return basename(file ?? `${name}.dfa`).replace(/[\p{Cc}"\\?]/gu, "_");
}

/** Puts `#line` directives before the user's code, so that the compiler's errors point at the automaton's file. */
export class SourceLines {
  private readonly directives = new Map<Transition, string>();
  private readonly sourceLines: string[];

  constructor(
    private readonly automaton: Automaton,
    private readonly placeOf: PlaceFinder,
  ) {
    this.sourceLines = automaton.source.split("\n");
  }

  /** The entries of a list under `codegen`. */
  ofList(key: string, entries: readonly string[]): string[] {
    const lines = entries.flatMap((entry, index) =>
      entries[index - 1]?.endsWith("\\") ? entry : [this.directive(["codegen", key, index], "value"), entry],
    );
    return lines.length > 0 ? [...lines, BACK] : [];
  }

  ofTransition(transition: Transition, code: readonly string[]): string[] {
    const directive = cached(this.directives, transition, () => this.directive(["transition", transition.name], "key"));
    return [...code.flatMap((line) => (OWN_STATEMENT.test(line) ? line : [directive, line])), BACK];
  }

  private directive(path: Path, part: "key" | "value"): string {
    const { line = 1, column = 1 } = this.placeOf(path, part);
    // The text of a block scalar starts below its "|".
    const isBlock = this.sourceLines[line - 1]?.[column - 1] === "|";
    return `#line ${line + Number(isBlock)} "${nameInSource(this.automaton)}"`;
  }
}

/** The text of the generated `file`. */
export function joinLines(lines: readonly string[], file: string): string {
  const numbered = lines
    .flatMap((line) => line.split("\n"))
    .map((line, index) => line.replace(BACK, `#line ${index + 2} "${file}"`));
  return `${numbered.join("\n")}\n`;
}
