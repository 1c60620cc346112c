// Value change dumps, by IEEE 1364, section 18.
import { groupBy, range } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import { lineBlocks, reportCutLine } from "../lines.js";
import type { Warn } from "../warnings.js";
import { EdgeCollector, type LogicCapture } from "./capture.js";

const PER_SECOND = new Map(Object.entries({ s: 1, ms: 1e3, us: 1e6, ns: 1e9, ps: 1e12, fs: 1e15 }));
/** These only frame changes, which are read like any others. */
const FRAMING = new Set(["$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end"]);
const MAX_BUS_WIDTH = 64;

export const isVcd = (headLines: readonly string[]): boolean =>
  headLines.some((line) => /^\s*\$(?:timescale|var|enddefinitions)\b/.test(line));

function malformed(cause: string): WattomataError {
  return new WattomataError(cause, { nextStep: "Export the capture again." });
}

class VcdReader {
  private readonly edges: EdgeCollector;
  /** From an identifier to its channels, the lowest bit first. */
  private readonly variables = new Map<string, number[]>();
  private readonly names: Array<{ name: string; path: string; index: number }> = [];
  private readonly scopes: string[] = [];
  /** The words of the declaration that is being read. */
  private declaration: string[] | undefined;
  /** The value of a bus, until its identifier comes. */
  private value: string | undefined;
  private perSecond: number | undefined;
  private start_s: number | undefined;
  private time_s = 0;

  constructor(file: string) {
    this.edges = new EdgeCollector(file);
  }

  word(word: string): void {
    const { declaration, value } = this;
    if (value !== undefined) {
      this.value = undefined;
      this.change(word, value);
    } else if (declaration && word === "$end") {
      this.declaration = undefined;
      this.declare(declaration);
    } else if (declaration) declaration.push(word);
    else if (word.startsWith("$")) this.declaration = FRAMING.has(word) ? undefined : [word];
    else if (word.startsWith("#")) this.advance(word);
    else if (/^[br]/i.test(word)) this.value = /^b/i.test(word) ? word.slice(1) : "";
    else if (/^[01xz]/i.test(word)) this.change(word.slice(1), word.charAt(0));
    else if (this.start_s !== undefined) throw malformed(`"${word}" is no time and no change`);
  }

  capture(): LogicCapture {
    const byName = groupBy(this.names, ({ name }) => name);
    const names = this.names.map(
      ({ name, path, index }) => [byName.get(name)?.length === 1 ? name : path, index] as const,
    );
    return this.edges.capture(names, this.start_s ?? 0, this.time_s);
  }

  private declare([keyword, ...words]: string[]): void {
    if (keyword === "$scope") this.scopes.push(words.slice(1).join(" "));
    else if (keyword === "$upscope") this.scopes.pop();
    else if (keyword === "$var") this.addVariable(words);
    else if (keyword === "$timescale") {
      const [, count, unit = ""] = /^([\d.]+)([a-z]+)$/.exec(words.join("")) ?? [];
      this.perSecond = (PER_SECOND.get(unit) ?? Number.NaN) / Number(count);
    }
  }

  private addVariable([type, size, identifier = "", ...words]: string[]): void {
    const width = type === "real" || !(Number(size) <= MAX_BUS_WIDTH) ? 0 : Number(size);
    const indices = this.variables.get(identifier) ?? range(width).map((bit) => this.names.length + bit);
    this.variables.set(identifier, indices);
    const [, stem = "", high, low] = /^(.*?)(?: ?\[(\d+):(\d+)\])?$/.exec(words.join(" ")) ?? [];
    for (const [bit, index] of indices.entries()) {
      const number = Number(low ?? 0) + (Number(high) < Number(low) ? -bit : bit);
      const name = width === 1 ? stem.replace(" [", "[") : `${stem}[${number}]`;
      this.names.push({ name, path: [...this.scopes, name].join("."), index });
    }
  }

  private advance(word: string): void {
    if (!(this.perSecond && Number.isFinite(this.perSecond))) throw malformed("the dump has no valid $timescale");
    const time_s = /^#\d+$/.test(word) ? Number(word.slice(1)) / this.perSecond : Number.NaN;
    if (!(time_s >= this.time_s)) throw malformed(`${word} is no time after the one before it`);
    this.time_s = time_s;
    this.start_s ??= time_s;
  }

  /** Unknown and floating levels change nothing. A bus's value leaves out its leading zeros. */
  private change(identifier: string, value: string): void {
    const indices = this.variables.get(identifier);
    if (!indices) throw malformed(`the signal "${identifier}" is not declared`);
    for (const [bit, index] of indices.entries()) {
      const level = value.at(-1 - bit) ?? (/^[01]/.test(value) ? "0" : "x");
      if (level === "0" || level === "1") this.edges.set(index, level === "1" ? 1 : 0, this.time_s);
    }
  }
}

export async function readVcd(source: ByteSource, warn: Warn): Promise<LogicCapture> {
  const file = source.name;
  const reader = new VcdReader(file);
  let line = 0;
  for await (const { bytes, unterminated } of lineBlocks(source)) {
    try {
      for (const text of bytes.toString("utf8", 0, bytes.length - 1).split("\n")) {
        atPlace({ file, line: ++line }, () => {
          for (const word of text.match(/\S+/g) ?? []) reader.word(word);
        });
      }
    } catch (error) {
      if (!unterminated) throw error;
      reportCutLine(file, warn);
    }
  }
  return reader.capture();
}
