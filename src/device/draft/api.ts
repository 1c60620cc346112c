import { groupBy, unique } from "../../core/arrays.js";
import {
  type CFunction,
  type CHeader,
  type CRecord,
  type CVariable,
  isNumberType,
  resolveType,
} from "./header/types.js";
import { commonPrefix } from "./names.js";

/** The share of a driver's functions that must take a type for it to count as the handle. */
const MIN_HANDLE_SHARE = 0.6;

/** The functions of a driver: a class's methods, or free functions. */
export interface DriverApi {
  record?: CRecord;
  functions: CFunction[];
  prefix: string;
  /** The type that most functions take, as `objectType` names it. */
  handle?: string;
  /** The header's other classes and functions. */
  others: string[];
}

/** The struct or opaque type behind a parameter, or undefined for numbers, buffers and callbacks. */
export function objectType(header: CHeader, { type }: Pick<CVariable, "type">): string | undefined {
  const { base, definition, signature } = resolveType(header, type);
  return signature || definition?.kind === "enum" || isNumberType(base) || type.base === "void" ? undefined : base;
}

function methodsOf(header: CHeader, record: CRecord, seen = new Set<CRecord>()): CFunction[] {
  if (seen.size === seen.add(record).size) return [];
  const inherited = record.bases.flatMap((name) => {
    const base = header.types.get(name);
    return base?.kind === "record" ? methodsOf(header, base, seen) : [];
  });
  // A method hides all inherited ones of its name.
  const own = new Set(record.methods.map(({ name }) => name));
  return [...record.methods, ...inherited.filter(({ name }) => !own.has(name))];
}

/** The header that was named decides. Only if that declares nothing do the ones that it includes. */
export function findApi(header: CHeader): DriverApi {
  const records = [...header.types.values()].flatMap((type) =>
    type.kind === "record" && type.methods.length > 0 ? type : [],
  );
  const isOwn = ({ isInMainFile }: CFunction): boolean => isInMainFile;
  const hasOwn = [...header.functions, ...records.flatMap(({ methods }) => methods)].some(isOwn);
  const free = header.functions.filter((one) => (!hasOwn || isOwn(one)) && !one.name.startsWith("_"));
  const classes = records
    .filter(({ methods }) => !hasOwn || methods.some(isOwn))
    .map((record) => ({ record, functions: methodsOf(header, record) }));
  const [largest] = classes
    .filter(({ record }) => !record.isAbstract && !record.name.includes("("))
    .sort((a, b) => b.functions.length - a.functions.length);
  const classNames = classes.map(({ record }) => record.name);
  if (largest && largest.functions.length >= free.length) {
    const others = [...classNames.filter((name) => name !== largest.record.name), ...free.map(({ name }) => name)];
    return { ...largest, prefix: "", others };
  }
  const uses = free.flatMap(({ parameters }) => unique(parameters.flatMap((one) => objectType(header, one) ?? [])));
  const [handle, users = []] = [...groupBy(uses, (type) => type)].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  return {
    functions: free,
    prefix: commonPrefix(unique(free.map(({ name }) => name))).replace(/(?<=^|_)[gs]et_$/, ""),
    handle: users.length >= MIN_HANDLE_SHARE * free.length ? handle : undefined,
    others: classNames,
  };
}
