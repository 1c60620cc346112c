import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  type Scalar,
  visit,
  type YAMLError,
  type YAMLMap,
} from "yaml";
import { ErrorList, messageOf, type Place, WattomataError } from "./errors.js";
import type { KnownWarning } from "./observer.js";
import { findPitfalls } from "./yaml-pitfalls.js";

export type Path = readonly PropertyKey[];

export const MAX_YAML_BYTES = 4e6;
const MAX_ALIASES = 1000;
const MAX_NESTING = 64;
const MAX_ERRORS = 20;
/** C that YAML has another meaning for. */
const C_PUNCTUATION = /(?:[[,:]|^\s*-)\s*[&*>!]|:.*\w\[|\{.*\w\(.*,/;
const QUOTE_IT = `Put quotes around C code, as in "&dev" or ">= 0".`;
/** Schema validation drops a key called `__proto__`, so it travels under this one. */
const PROTO_KEY = "\0__proto__";

/** A key as the file spells it. */
export function keyName(key: PropertyKey): string {
  return key === PROTO_KEY ? "__proto__" : String(key);
}

/** The entries of a mapping that came from a `YamlFile`. */
export function entriesOf<T>(mapping: Record<string, T> | null | undefined): Array<[string, T]> {
  return Object.entries(mapping ?? {}).map(([key, value]) => [keyName(key), value]);
}

function nestsTooDeeply(text: string): boolean {
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"\n]*"|'[^'\n]*'|#.*|[[\]{}]/g)) {
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    if (depth > MAX_NESTING) return true;
  }
  return false;
}

/** Text copied from a web page has no-break spaces where YAML needs plain ones: in the indentation and after a key. */
function withPlainSpaces(text: string): string {
  return text.replace(/^[ \u00a0-]*(?:[\w.!]+:[ \u00a0]+)?/gm, (start) => start.replaceAll("\u00a0", " "));
}

function explainFault({ code, message }: YAMLError, line: string): [cause: string, nextStep: string] {
  if (code === "MULTIPLE_DOCS") return ["a second YAML document starts here", "Remove this line, or split the file."];
  if (code === "RESOURCE_EXHAUSTION") return ["the YAML nests too deeply", "Check that this is the right file."];
  return [
    `this is not valid YAML or JSON: ${message}`,
    C_PUNCTUATION.test(line)
      ? QUOTE_IT
      : "Check the indentation (spaces, no tabs), the colons and the quotes here and on the line above.",
  ];
}

/** YAML reads `{ power: 1,5 mW }` as the power 1 and a key without a value. */
function rejoinDecimalCommas(map: YAMLMap): void {
  map.items = map.items.filter(({ key, value }, index, items) => {
    const whole = items[index - 1]?.value;
    if (value !== null || !isScalar(key) || !isScalar(whole)) return true;
    const joined = `${whole.source},${key.source}`;
    const adjoins = whole.range && key.range?.[0] === whole.range[1] + 1;
    if (!adjoins || !/^[+-]?\d+,\d/.test(joined)) return true;
    whole.value = whole.source = joined;
    return false;
  });
}

/** A YAML or JSON file that knows where each value stands, and gathers the errors found in it. */
export class YamlFile {
  readonly data: unknown;
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly errors: WattomataError[] = [];

  constructor(
    private readonly text: string,
    readonly file: string,
  ) {
    if (nestsTooDeeply(text))
      throw new WattomataError(`brackets nest deeper than ${MAX_NESTING} levels`, { place: { file } });
    this.document = parseDocument(withPlainSpaces(text), {
      lineCounter: this.lines,
      merge: true,
      prettyErrors: false,
      uniqueKeys: false,
    });
    const [fault] = this.document.errors;
    if (fault) {
      const place = this.placeAt(fault.pos[0]);
      const [cause, nextStep] = explainFault(fault, text.split("\n")[(place.line ?? 1) - 1] ?? "");
      throw new WattomataError(cause, { place, nextStep });
    }
    this.prepareNodes();
    this.throwErrors();
    try {
      this.data = this.document.toJS({ maxAliasCount: MAX_ALIASES });
    } catch (error) {
      throw new WattomataError(`the YAML cannot be expanded: ${messageOf(error)}`, {
        place: { file },
        nextStep: `Use at most ${MAX_ALIASES} aliases.`,
      });
    }
  }

  /** What YAML reads otherwise than its writer probably meant. */
  pitfalls(): KnownWarning[] {
    return findPitfalls(this.document).map(({ offset, ...warning }) => ({ ...warning, place: this.placeAt(offset) }));
  }

  /** Where the value at `path` stands, or its key. A path that is missing gives the nearest place that is there. */
  placeOf(path: Path, part: "key" | "value" = "value"): Place {
    let node: unknown = this.document.contents;
    let keyNode: unknown = node;
    for (const segment of path) {
      const parent = isAlias(node) ? node.resolve(this.document) : node;
      if (isSeq(parent) && typeof segment === "number" && parent.items[segment]) {
        node = keyNode = parent.items[segment];
        continue;
      }
      const named = ({ key }: { key: unknown }): boolean =>
        isScalar(key) && keyName(String(key.value)) === keyName(segment);
      const pair = isMap(parent) ? parent.items.find(named) : undefined;
      if (!pair) return this.placeOfNode(isScalar(parent) ? parent : keyNode);
      [keyNode, node] = [pair.key, pair.value];
    }
    return this.placeOfNode(part === "key" || !isNode(node) ? keyNode : node);
  }

  addError(reason: string, place: Place, nextStep?: string): void {
    this.errors.push(new WattomataError(reason, { place, nextStep }));
  }

  /** Runs `read`, and keeps an error of ours that it throws as one at `path`. */
  attempt<T>(path: Path, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof WattomataError)) throw error;
      this.addError(error.reason, this.placeOf(path), error.nextStep);
      return undefined;
    }
  }

  /** Throws the errors gathered so far, in the file's order. */
  throwErrors(): void {
    const [first, ...others] = this.errors.toSorted((a, b) => (a.place?.line ?? 0) - (b.place?.line ?? 0));
    if (first) throw new ErrorList(first, ...others.slice(0, MAX_ERRORS - 1));
  }

  private prepareNodes(): void {
    const anchors = new Set<string | undefined>();
    visit(this.document, {
      Seq: (_, list, ancestors) => {
        anchors.add(list.anchor);
        const [pair, parent] = ancestors.slice(-2);
        // `&all[0]` is a list with an anchor.
        if (list.anchor && isSeq(parent) && isPair(pair) && String(pair.key) === "values") this.refuseAnchor(list);
      },
      Map: (_, map) => {
        anchors.add(map.anchor);
        if (map.flow) rejoinDecimalCommas(map);
        const seen = new Set<string>();
        for (const { key } of map.items) {
          const name = String(isScalar(key) ? key.source : key);
          if (seen.has(name))
            this.addError(`"${name}" is given twice`, this.placeOfNode(key), "Keep one of them, or rename one.");
          seen.add(name);
        }
      },
      Scalar: (role, scalar, ancestors) => {
        anchors.add(scalar.anchor);
        if (role !== "key") this.keepAsC(scalar, String(ancestors.findLast(isPair)?.key));
        if (role === "key" && scalar.value === "__proto__") scalar.value = PROTO_KEY;
        // A 64-bit address would lose digits as a number, and C reads 010 as 8 where YAML reads 10.
        const changesMeaning = !Number.isSafeInteger(scalar.value) || /^0\d/.test(scalar.source ?? "");
        if (typeof scalar.value === "number" && /^(0x[\da-f]+|\d+)$/i.test(scalar.source ?? "") && changesMeaning) {
          scalar.value = scalar.source;
        }
      },
      Alias: (_, alias, ancestors) => {
        if (ancestors.some((ancestor) => isNode(ancestor) && !isAlias(ancestor) && ancestor.anchor === alias.source)) {
          const reason = `the YAML cannot be expanded: *${alias.source} refers to a value that holds it`;
          this.addError(reason, this.placeOfNode(alias), "Remove the alias.");
        } else if (!anchors.has(alias.source)) {
          this.addError(
            `YAML takes *${alias.source} for an alias, and it has no anchor`,
            this.placeOfNode(alias),
            QUOTE_IT,
          );
        }
      },
    });
  }

  /** Where an automaton holds a C expression, YAML must not take `NULL`, `!= 0` or `&dev` for its own syntax. */
  private keepAsC(scalar: Scalar, key: string): void {
    if (key !== "values" && key !== "expect" && key !== "expression") return;
    if (scalar.source === "NULL") scalar.value = scalar.source;
    if (key !== "values" && scalar.tag?.startsWith("!")) {
      scalar.value = `${scalar.tag} ${scalar.source}`;
      scalar.tag = undefined;
    }
    if (scalar.anchor !== undefined && scalar.source === "") this.refuseAnchor(scalar);
  }

  private refuseAnchor({ anchor, range }: Node): void {
    const text = `&${anchor}`;
    const place = this.placeAt(this.text.lastIndexOf(text, range?.[0]));
    const nextStep = `Put quotes around C code, as in "${text}". A handle is best written once, in codegen.call.`;
    this.addError(`YAML takes ${text} for an anchor, not for a C address`, place, nextStep);
  }

  private placeOfNode(node: unknown): Place {
    return this.placeAt((isNode(node) && node.range?.[0]) || 0);
  }

  private placeAt(offset: number): Place {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.file, line: Math.max(1, line), column: Math.max(1, col) };
  }
}
