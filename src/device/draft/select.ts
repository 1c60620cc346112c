import { groupBy } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { type DriverApi, objectType } from "./api.js";
import { type CFunction, type CHeader, type CVariable, resolveType } from "./header/types.js";
import { snakeCase } from "./names.js";
import { type DriverObjects, isContext } from "./objects.js";
import { type CallRole, roleOf, withVerbFirst } from "./roles.js";
import { isLength } from "./values.js";

const MAX_CALLS = 16;
const MAX_WORK_CALLS = 8;
/** Settings with these words tend to decide a device's energy. */
const AFFECTS_ENERGY =
  /power|pa_level|rate|spread|bandwidth|sampl|mode|mod_params|gain|resolution|filter|odr|retr|settings|config/;

export interface ChosenFunction extends CFunction {
  /** Without the driver's prefix. */
  ownName: string;
  role: CallRole;
  isOverloaded: boolean;
}

export interface FunctionChoice {
  chosen: ChosenFunction[];
  /** From a reason to the functions that it holds for. */
  leftOut: Map<string, string[]>;
}

export function requiredParameters({ parameters }: Pick<CFunction, "parameters">): CVariable[] {
  return parameters.filter(({ hasDefault }) => !hasDefault);
}

function isEnum(header: CHeader, { type }: CVariable): boolean {
  const { definition, pointers } = resolveType(header, type);
  return definition?.kind === "enum" && pointers === 0;
}

/** A setter with a default for everything would set nothing, so the enums that it starts with are passed. */
function withoutEnumDefaults(header: CHeader, parameters: readonly CVariable[]): CVariable[] {
  const end = parameters.findIndex((parameter) => !parameter.hasDefault || !isEnum(header, parameter));
  return parameters.map((parameter, index) =>
    end < 0 || index < end ? { ...parameter, hasDefault: false } : parameter,
  );
}

/** The lower, the sooner a function is kept. Of `write`, `writeFast` and `writeBlocking`, the first will do. */
function priority({ role, ownName, parameters }: ChosenFunction, all: readonly ChosenFunction[]): number {
  const name = snakeCase(ownName);
  if (/^(?:begin|end)_./.test(name)) return 0;
  if (role.kind === "setter") return parameters.length === 0 ? 5 : AFFECTS_ENERGY.test(name) ? 2 : 4;
  if (role.kind === "work") return all.some((other) => name.startsWith(`${snakeCase(other.ownName)}_`)) ? 5 : 1;
  if (role.kind === "enter" || role.kind === "leave") return role.state.endsWith("_RUNNING") ? 3 : 0;
  return role.kind === "getter" ? 7 : role.kind === "other" ? 6 : 0;
}

/** The functions that are worth measuring and that can be called, in the header's order. */
export function selectFunctions(header: CHeader, api: DriverApi, objects: DriverObjects): FunctionChoice {
  const leftOut = new Map<string, string[]>();
  const leave = (reason: string, name: string): [] => {
    cached(leftOut, reason, () => []).push(name);
    return [];
  };
  const ownNames = new Set(api.functions.map(({ name }) => withVerbFirst(name.slice(api.prefix.length))));
  let hasInit = false;
  const usable = [...groupBy(api.functions, ({ name }) => name)].flatMap(([name, overloads]): ChosenFunction[] => {
    const callable = overloads.filter(
      (one) => !one.isVariadic && requiredParameters(one).every(({ type }) => objects.canPass(type)),
    );
    const one = callable.find((overload) => requiredParameters(overload).some(isLength)) ?? callable[0];
    if (!one) return leave("their arguments could not be guessed", name);
    const ownName = name.slice(api.prefix.length);
    const types = requiredParameters(one).map((parameter) => objectType(header, parameter));
    const takesData = requiredParameters(one).some(
      (parameter, index) => types[index] === undefined && !isEnum(header, parameter) && !isContext(parameter),
    );
    const role = roleOf(ownName, ownNames, takesData);
    if (role.kind === "unwanted") return leave(role.reason, name);
    if (api.handle && !types.includes(api.handle) && role.kind !== "init")
      return leave("they do not take the handle", name);
    // A class's begin, beginFSK and begin_SPI are alternatives.
    if (api.record && role.kind === "init" && hasInit) return leave("another call initialises the device", name);
    hasInit ||= role.kind === "init";
    const parameters = role.kind === "setter" ? withoutEnumDefaults(header, one.parameters) : one.parameters;
    const isOverloaded = overloads.length > 1 || Boolean(api.record?.usings.includes(name));
    return [{ ...one, parameters, ownName, role, isOverloaded }];
  });
  const work = usable.filter(({ role }) => role.kind === "work").slice(0, MAX_WORK_CALLS);
  const surplusWork = new Set(usable.filter((one) => one.role.kind === "work" && !work.includes(one)));
  const rankOf = (one: ChosenFunction): number => (surplusWork.has(one) ? 5 : priority(one, work));
  const ranked = usable.map((one) => ({ one, rank: rankOf(one) })).sort((a, b) => a.rank - b.rank);
  const kept = new Set(ranked.slice(0, MAX_CALLS).map(({ one }) => one));
  const chosen = usable.flatMap((one) => (kept.has(one) ? one : leave("the draft is kept short", one.name)));
  for (const name of api.others) leave("they are not a part of this driver's main interface", name);
  for (const name of header.skipped) leave("their declarations were not understood", name);
  return { chosen, leftOut };
}
