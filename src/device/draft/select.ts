import { groupBy } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import { type DriverApi, objectType } from "./api.js";
import type { CFunction, CHeader, CVariable } from "./header/types.js";
import { snakeCase } from "./names.js";
import type { DriverObjects } from "./objects.js";
import { type CallRole, roleOf } from "./roles.js";
import { isLength } from "./values.js";

const MAX_CALLS = 16;
const MAX_WORK_CALLS = 8;
/** Settings with these words tend to decide a device's energy. */
const COSTLY = /power|pa_level|rate|spread|bandwidth|oversampl|mode|gain|resolution|filter|odr|retr|settings|config/;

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

/** The lower, the sooner a function is kept. Of `write`, `writeFast` and `writeBlocking`, the first will do. */
function priority({ role, ownName, parameters }: ChosenFunction, all: readonly ChosenFunction[]): number {
  const name = snakeCase(ownName);
  if (/^(?:begin|end)_./.test(name)) return 0;
  if (role.kind === "setter") return parameters.length === 0 ? 5 : COSTLY.test(name) ? 2 : 4;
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
  const ownNames = new Set(api.functions.map(({ name }) => snakeCase(name.slice(api.prefix.length))));
  const usable = [...groupBy(api.functions, ({ name }) => name)].flatMap(([name, overloads]): ChosenFunction[] => {
    const callable = overloads.filter(
      (one) => !one.isVariadic && requiredParameters(one).every(({ type }) => objects.canPass(type)),
    );
    const one = callable.find((overload) => requiredParameters(overload).some(isLength)) ?? callable[0];
    if (!one) return leave("their arguments could not be guessed", name);
    const ownName = name.slice(api.prefix.length);
    const types = requiredParameters(one).map((parameter) => objectType(header, parameter));
    const role = roleOf(ownName, ownNames, types.includes(undefined));
    if (role.kind === "unwanted") return leave(role.reason, name);
    if (api.handle && !types.includes(api.handle) && role.kind !== "init")
      return leave("they do not take the handle", name);
    return [
      { ...one, ownName, role, isOverloaded: overloads.length > 1 || Boolean(api.record?.usings.includes(name)) },
    ];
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
