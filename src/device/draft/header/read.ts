import { readFile } from "node:fs/promises";
import { Language, Parser } from "web-tree-sitter";
import type { Observer } from "../../../core/observer.js";
import { packagePath } from "../../../core/package-path.js";
import { DeclarationReader } from "./declarations.js";
import { type HeaderOptions, Preprocessor } from "./preprocess.js";
import { type CHeader, isNumberType } from "./types.js";

const CPP_ENDING = /\.(?:hpp|hh|hxx)$/i;
const CPP_CODE =
  /\b(?:class|namespace)\s+\w+\s*(?:final\s*)?[{:]|\btemplate\s*<|\w::\w|[(,][\w\s]+&\s*\w+\s*[,)]\s*(?:const|;|\w)|\bpublic\s*:/;
const CPP_VERSION = "__cplusplus=201402";
const ARDUINO_VERSION = "ARDUINO=10819";

let loading: Promise<Parser> | undefined;

async function loadParser(): Promise<Parser> {
  const wasm = (name: string): Promise<Buffer> => readFile(packagePath("dist", "wasm", `${name}.wasm`));
  await Parser.init({ wasmBinary: await wasm("web-tree-sitter") });
  return new Parser().setLanguage(await Language.load(await wasm("tree-sitter-cpp")));
}

async function preprocess(file: string, options: HeaderOptions, predefined: readonly string[]): Promise<Preprocessor> {
  const defines = [...predefined, ...(options.defines ?? [])];
  const preprocessor = new Preprocessor({ ...options, defines });
  await preprocessor.read(file);
  return preprocessor;
}

/** Reads a C or C++ header and the local headers that it includes, with tree-sitter. */
export async function readHeader(file: string, options: HeaderOptions, observer: Observer): Promise<CHeader> {
  const asC = await preprocess(file, options, []);
  const isCpp =
    CPP_ENDING.test(file) ||
    asC.sources.some(({ code }) => CPP_CODE.test(code)) ||
    asC.sources.every(({ code }) => !code.includes("("));
  const isArduino = asC.includes.some((name) => /^(?:Arduino|WProgram)\.h$/.test(name));
  const predefined = [...(isCpp ? [CPP_VERSION] : []), ...(isArduino ? [ARDUINO_VERSION] : [])];
  const { sources, table, includes, warnings } =
    predefined.length > 0 ? await preprocess(file, options, predefined) : asC;
  for (const warning of warnings) observer.warn(warning);
  const numbers = [...table.macros.keys()].map((name) => [name, table.valueOf(name)] as const);
  const typeMacros = [...table.macros].filter(
    ([, { body, parameters }]) => parameters === undefined && isNumberType(body),
  );
  const header: CHeader = {
    isCpp,
    includes,
    functions: [],
    variables: [],
    types: new Map(typeMacros.map(([name, { body }]) => [name, { kind: "alias", type: { base: body, pointers: 0 } }])),
    constants: new Map(numbers.filter(([name, value]) => value !== undefined && !name.startsWith("_"))),
    identifiers: new Set(table.macros.keys()),
    skipped: [],
  };
  loading ??= loadParser();
  const parser = await loading;
  for (const source of sources) {
    const tree = parser.parse(source.code);
    if (tree) new DeclarationReader(header, source, source.file === file).read(tree.rootNode);
    tree?.delete();
  }
  const declared = [...header.functions, ...header.variables].map(({ name = "" }) => name);
  for (const name of [...declared, ...header.types.keys(), ...header.constants.keys()]) header.identifiers.add(name);
  return header;
}
