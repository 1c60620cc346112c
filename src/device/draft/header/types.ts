/** A type as a declaration spells it. */
export interface CType {
  /** Such as `uint8_t` or `struct sensor`, with its namespace. */
  base: string;
  /** An array counts as one. */
  pointers: number;
  isConst?: boolean;
  isReference?: boolean;
  /** The text between an array's brackets. */
  arraySize?: string;
  /** For a function, or with `pointers` a pointer to one. */
  signature?: CSignature;
}

/** A parameter, a field or a variable. */
export interface CVariable {
  name?: string;
  type: CType;
  /** Its declaration, without a default value. */
  text: string;
  hasDefault?: boolean;
  comment?: string;
}

export interface CSignature {
  returns: CType;
  parameters: CVariable[];
  isVariadic: boolean;
}

export interface CFunction extends CSignature {
  /** With its namespace, and without its class. */
  name: string;
  comment: string;
  /** It stands in the header that was named, not in one that it includes. */
  isInMainFile: boolean;
}

/** A struct, union or class, with its public members. */
export interface CRecord {
  kind: "record";
  name: string;
  fields: CVariable[];
  methods: CFunction[];
  /** Undefined if it declares none, not even a private one. */
  constructors?: CSignature[];
  bases: string[];
  /** The names whose overloads it takes over from a base class. */
  usings: string[];
  isAbstract: boolean;
}

export type CTypeDefinition = CRecord | { kind: "enum"; members: string[] } | { kind: "alias"; type: CType };

/** What a header and its local includes declare. */
export interface CHeader {
  isCpp: boolean;
  includes: string[];
  functions: CFunction[];
  /** The `extern` ones. */
  variables: CVariable[];
  types: Map<string, CTypeDefinition>;
  /** Enumerators, and macros that stand for a number. An enumerator's value may be unknown. */
  constants: Map<string, number | undefined>;
  /** The names that it takes at file scope. */
  identifiers: Set<string>;
  /** The functions and templates whose declarations were not understood. */
  skipped: string[];
}

const NUMBER =
  /^(?:(?:(?:un)?signed|short|long|int|char|float|double)\b ?)+$|^(?:std::)?(?:u?int(?:_fast|_least)?\d+_t|s?size_t|off_t|[us](?:8|16|32|64)|uint|byte|word|bool|_Bool|boolean)$/;
const MAX_ALIAS_DEPTH = 32;

/** `type` with its typedefs replaced by what they stand for. */
export function resolveType({ types }: CHeader, type: CType): CType & { definition?: CTypeDefinition } {
  let resolved = type;
  for (let depth = 0; depth < MAX_ALIAS_DEPTH; depth++) {
    const definition = types.get(resolved.base);
    if (definition?.kind !== "alias") return { ...resolved, definition };
    const { base, pointers, signature } = definition.type;
    resolved = { ...resolved, base, pointers: resolved.pointers + pointers, signature };
  }
  return resolved;
}

export function isNumberType(base: string): boolean {
  return NUMBER.test(base);
}

export function isBoolType(base: string): boolean {
  return /^(?:bool|_Bool|boolean)$/.test(base);
}

export function spellType({ base, pointers, isConst, isReference }: CType): string {
  return `${isConst ? "const " : ""}${base} ${"*".repeat(pointers)}${isReference ? "&" : ""}`;
}
