import { groupBy, unique } from "../../core/arrays.js";
import { indent } from "../../core/indent.js";
import type { Value } from "../../core/values.js";
import { INITIAL_STATE } from "../automaton/types.js";
import type { DraftCall } from "./calls.js";
import { type DraftEdges, guessStates } from "./states.js";
import { numbersInNames } from "./values.js";

const WIDTH = 118;
const MAX_NAMES_LISTED = 60;

export interface DraftParts {
  headerName: string;
  flags: string[];
  prefix: string;
  instance?: string;
  isCpp: boolean;
  declarations: string[];
  setup: string[];
  calls: DraftCall[];
  leftOut: ReadonlyMap<string, string[]>;
}

/** Text is quoted unless it is a plain name, so that YAML takes nothing in it for its own syntax. */
function scalar(value: Value): string {
  const isPlain =
    /^(?:[A-Za-z_][\w.]*(?:::\w+)*|-?[1-9]\d*|0)$/.test(String(value)) &&
    !/^(?:null|y|n|yes|no|on|off)$/i.test(String(value));
  return typeof value === "number" || isPlain ? String(value) : `'${value.replaceAll("'", "''")}'`;
}

const list = (values: readonly Value[]): string => `[${values.map(scalar).join(", ")}]`;
const guessed = (note?: string): string =>
  note ? ` # ${/^(?:TODO|guess):/.test(note) ? note : `guess: ${note}`}` : "";
const block = (key: string, lines: readonly string[]): string[] => (lines.length > 0 ? [key, ...indent(lines)] : []);

function mostCommon(values: readonly string[]): string | undefined {
  const [value, uses = []] = [...groupBy(values, (one) => one)].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  return uses.length > 1 ? value : undefined;
}

/** The call as a template that others can share, such as `$function(&dev, $arguments)`, if it is that plain. */
function templatesOf({ name, code, arguments: args }: DraftCall, { prefix, instance }: DraftParts): string[] {
  const callee = `${instance ? `${instance}.` : ""}${prefix}${name}(`;
  const [only = "", other] = code;
  if (other !== undefined || !only.startsWith(callee)) return [];
  const given = only.slice(callee.length, -1);
  const names = args.map((argument) => `$${argument.name}`).join(", ");
  if (given === names) return ["$function($arguments)"];
  // Only a handle is worth sharing.
  if (/[,"]/.test(given.replace(names, "").replace(/^, |, $/, ""))) return [];
  if (names === "") return [`$function(${given}, $arguments)`, `$function($arguments, ${given})`];
  return given.includes(names) ? [`$function(${given.replace(names, "$$arguments")})`] : [];
}

function callLines(
  call: DraftCall,
  { sources, destination }: DraftEdges,
  isPlain: boolean,
  defaultExpect?: string,
): string[] {
  const { code, expect, notes } = call;
  const edges =
    destination === undefined ? [`loop: ${list(sources)}`] : [`src: ${list(sources)}`, `dst: ${scalar(destination)}`];
  const args = call.arguments.map(
    ({ name, values, parameter, note }) =>
      `- { name: ${scalar(name)}, values: ${list(values)}${parameter ? `, parameter: ${scalar(parameter)}` : ""} }${guessed(note)}`,
  );
  const note = guessed(notes.join("; "));
  const template = code.length > 1 ? [`call: |${note}`, ...indent(code)] : [`call: ${scalar(code.join(""))}${note}`];
  const needsExpect = expect !== undefined && expect !== defaultExpect;
  const expectLine = `expect: ${scalar(expect ?? "")}${guessed(expect === "any" ? "it returns data" : "success")}`;
  return block(`${scalar(call.name)}:`, [
    ...edges,
    ...block("arguments:", args),
    ...block("codegen:", [...(isPlain && !note ? [] : template), ...(needsExpect ? [expectLine] : [])]),
  ]);
}

function parameterLines(calls: readonly DraftCall[]): string[] {
  const settings = calls.flatMap((call) => call.arguments).filter(({ parameter }) => parameter !== undefined);
  const enums = settings.flatMap(({ parameter = "", values }) => {
    const numbers = [...(numbersInNames(values) ?? [])].map(([name, number]) => `${scalar(name)}: ${number}`);
    return numbers.length > 0 ? [`${scalar(parameter)}:`, `  enum: { ${numbers.join(", ")} }`] : [];
  });
  if (settings.length === 0) return [];
  const names = settings.map(({ parameter = "" }) => parameter);
  return [
    `parameters: ${list(names)}`,
    ...block("parameter_normalization: # guess: from the constants' names", enums),
    "",
  ];
}

function leftOutLines(leftOut: DraftParts["leftOut"]): string[] {
  return [...leftOut].flatMap(([reason, all]) => {
    const names = unique(all);
    const more = names.length > MAX_NAMES_LISTED ? ` and ${names.length - MAX_NAMES_LISTED} more` : "";
    const text = `Left out, since ${reason}: ${names.slice(0, MAX_NAMES_LISTED).join(", ")}${more}`.replace(
      /\s+/g,
      " ",
    );
    return (text.match(new RegExp(`\\S.{0,${WIDTH - 3}}(?= |$)|\\S+`, "g")) ?? []).map(
      (line, index) => `# ${index > 0 ? "  " : ""}${line}`,
    );
  });
}

function resetLine(calls: readonly DraftCall[]): string {
  const call = ["reset", "deinit"].flatMap((kind) =>
    calls.filter(({ role, arguments: args }) => role.kind === kind && args.length === 0),
  )[0];
  return `# reset: ${list([`${call?.code.at(-1) ?? "…"};`])} # TODO: back to ${INITIAL_STATE}. It also runs before the first call`;
}

/** The text of the `.dfa`. */
export function formatDraft(parts: DraftParts): string {
  const { headerName, flags, prefix, instance, isCpp, declarations, setup, calls } = parts;
  const { states, edges } = guessStates(calls);
  const templates = new Map(calls.map((call) => [call, templatesOf(call, parts)]));
  const shared = mostCommon([...templates.values()].flat()) ?? "$function($arguments)";
  const expect = mostCommon(
    calls.flatMap((call) => (call.expect === undefined || call.expect === "any" ? [] : call.expect)),
  );
  const codegen = [
    `includes: ${list([headerName])}`,
    ...(flags.length > 0 ? [`flags: ${list(flags)}`] : []),
    ...(prefix ? [`prefix: ${scalar(prefix)}`] : []),
    ...(instance ? [`instance: ${scalar(instance)}`] : isCpp ? ["class: none # the calls are C++"] : []),
    ...(shared === "$function($arguments)" ? [] : [`call: ${scalar(shared)}`]),
    ...(expect ? [`expect: ${scalar(expect)}${guessed("what calls return when they work")}`] : []),
    ...block("declarations: |", declarations),
    ...block(
      "setup:",
      setup.map((statement) => `- ${scalar(statement)}`),
    ),
    resetLine(calls),
  ];
  const transitions = calls.flatMap((call) =>
    callLines(call, edges.get(call) ?? { sources: [] }, templates.get(call)?.includes(shared) ?? false, expect),
  );
  const leftOut = leftOutLines(parts.leftOut);
  const lines = [
    `# Drafted from ${headerName}. Check each "guess" against the data sheet, and settle each "TODO".`,
    ...block("codegen:", codegen),
    "",
    ...parameterLines(calls),
    `states: ${list(states)}${guessed("from the calls' names, as are all src, dst and loop")}`,
    "",
    ...block("transition:", transitions),
    ...(leftOut.length > 0 ? ["", ...leftOut] : []),
  ];
  return `${lines.join("\n")}\n`;
}
