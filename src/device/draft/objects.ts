import { evaluateConstant } from "./header/macros.js";
import {
  type CHeader,
  type CRecord,
  type CSignature,
  type CType,
  type CVariable,
  isBoolType,
  isNumberType,
  resolveType,
  spellType,
} from "./header/types.js";
import { uniqueName } from "./names.js";
import { LENGTHS } from "./values.js";

const BUFFER_BYTES = 64;
const BYTE = /^(?:void|(?:(?:un)?signed )?char|(?:std::)?u?int8_t|[us]8|byte)$/;
const CONTEXT = /^(?:ctx|context|handle|dev|device|user|arg)/;
/** A driver may write several numbers through a pointer of such a name, as for three axes. */
const MANY = /buf|data|samples|values|array|^(?:val|value|out|raw|xyz)$/i;
/** The C library and Arduino have these at file scope. */
const RESERVED =
  "time clock signal index read write open close link stat pipe div log round remove rename select sleep delay y0 y1 bit word byte";

/** The `void *` through which some drivers hand the user's own object to their callbacks. */
export function isContext({ name = "", type }: Pick<CVariable, "name" | "type">): boolean {
  return type.base === "void" && CONTEXT.test(name);
}

/** The variables and callbacks that the calls need, each declared once. */
export class DriverObjects {
  /** C code at file scope. */
  readonly declarations: string[] = [];
  /** Statements that run once. */
  readonly setup: string[] = [];
  private readonly names = new Map<string, string>();
  private readonly taken: Set<string>;

  /** `created` has the types whose objects the driver allocates itself. */
  constructor(
    private readonly header: CHeader,
    private readonly created: ReadonlySet<string>,
  ) {
    this.taken = new Set([...header.identifiers, ...RESERVED.split(" ")]);
  }

  /** Whether `expressionFor` can pass something for `type`. */
  canPass(type: CType): boolean {
    const { signature, pointers, base } = resolveType(this.header, type);
    if (signature) return pointers <= 1 && this.failureOf(signature.returns) !== undefined;
    if (
      type.base.includes("<") ||
      type.base.startsWith("(") ||
      base === "va_list" ||
      (type.arraySize !== undefined && type.pointers > 1)
    )
      return false;
    if (type.pointers > 0) return type.pointers <= 2 && !type.isReference;
    // An unknown class may have no default constructor.
    return this.isConstructible(type) || (!type.isReference && /_t$|_e$|Def$|^enum /.test(type.base));
  }

  /** What to pass for a parameter that no plan varies. */
  expressionFor({ name = "value", type }: Pick<CVariable, "name" | "type">, isFollowedByLength: boolean): string {
    const resolved = resolveType(this.header, type);
    const wanted = name.replace(/^_+|^p_?(?=[A-Z])|^p_/, "") || "value";
    if (resolved.signature) return this.callback(`on_${wanted}`, resolved.signature);
    const isDirect = type.pointers === resolved.pointers;
    if (type.pointers === 1 && isDirect && type.isConst && type.base === "char" && !isFollowedByLength) return '"test"';
    const isOpaque =
      resolved.base === "void" && (type.base !== "void" || (isContext({ name: wanted, type }) && !isFollowedByLength));
    const size = evaluateConstant(type.arraySize ?? "", (constant) => this.header.constants.get(constant)) ?? 0;
    if (type.pointers === 1 && isDirect && BYTE.test(resolved.base) && !isOpaque && size <= BUFFER_BYTES) {
      const buffer = this.declare("buffer", "buffer", (own) => `static uint8_t ${own}[${BUFFER_BYTES}];`);
      return /^(?:void|uint8_t|byte)$/.test(resolved.base) ? buffer : `(${type.base} *)${buffer}`;
    }
    if (type.pointers > 1 || (type.pointers === 1 && (!this.isConstructible(type) || this.created.has(resolved.base))))
      return (type.pointers > 1 ? "&" : "") + this.pointer(wanted, type);
    const isPlain = isDirect && resolved.definition?.kind !== "record";
    if (
      type.pointers === 1 &&
      (type.arraySize !== undefined || (isPlain && (isFollowedByLength || (!resolved.definition && MANY.test(wanted)))))
    ) {
      const count = Math.max(size, ...LENGTHS);
      return this.declare(`${type.base}[${count}]`, wanted, (own) => `static ${type.base} ${own}[${count}];`);
    }
    const needsValue = type.pointers === 0 && !type.isReference && !this.created.has(resolved.base);
    const variable = this.declare(isPlain ? `${type.base} ${wanted}` : resolved.base, wanted, (own) => {
      const { definition } = resolved;
      const isFilled = definition?.kind === "record" && isDirect && this.addCallbacks(own, definition);
      const isInput = isFilled || needsValue || (type.isConst && isDirect);
      return `static ${type.base} ${own};${isInput ? " /* TODO: fill it in under setup */" : ""}`;
    });
    return (type.pointers === 1 ? "&" : "") + variable;
  }

  /** Whether `name` is one of the variables, and no pointer or array. */
  holdsValue(name: string): boolean {
    return [...this.names].some(([key, own]) => own === name && !/[*\]]$/.test(key));
  }

  /** Declares an object of a class. */
  instance(name: string, record: CRecord, args: readonly string[]): string {
    const initialiser = args.length > 0 ? `(${args.join(", ")}); /* TODO: your pins and settings */` : ";";
    return this.declare(record.name, name, (own) => `static ${record.name} ${own}${initialiser}`);
  }

  private pointer(wanted: string, type: CType): string {
    const { base } = resolveType(this.header, type);
    const note = this.created.has(base) ? "" : " /* TODO: point it at yours under setup */";
    const qualifier = type.isConst && type.pointers > 1 ? "const " : "";
    return this.declare(`${qualifier}${base} *`, wanted, (own) => `static ${qualifier}${type.base} *${own};${note}`);
  }

  private isConstructible({ base }: CType): boolean {
    const { definition, pointers, base: target } = resolveType(this.header, { base, pointers: 0 });
    if (pointers > 0 || definition?.kind !== "record")
      return pointers > 0 || definition !== undefined || isNumberType(target);
    const { constructors, isAbstract } = definition;
    return (
      !isAbstract && (constructors?.some(({ parameters }) => parameters.every(({ hasDefault }) => hasDefault)) ?? true)
    );
  }

  private declare(key: string, wanted: string, write: (name: string) => string): string {
    const known = this.names.get(key);
    if (known !== undefined) return known;
    const name = uniqueName(wanted, this.taken);
    this.names.set(key, name);
    const declaration = write(name);
    this.declarations.push(declaration);
    return name;
  }

  /** Gives each function pointer of a struct a callback. True if there was one. */
  private addCallbacks(variable: string, { fields }: CRecord): boolean {
    const before = this.setup.length;
    for (const { name, type } of fields) {
      const { signature } = resolveType(this.header, type);
      if (signature && type.arraySize === undefined && this.canPass(type))
        this.setup.push(`${variable}.${name} = ${this.callback(`${variable}_${name}`, signature)};`);
    }
    return this.setup.length > before;
  }

  /** A callback that has not been written yet reports a failure, so that it cannot pass for a cheap transfer. */
  private failureOf(returns: CType): string | undefined {
    const { base, pointers, definition } = resolveType(this.header, returns);
    if (returns.signature || returns.isReference) return undefined;
    if (pointers > 0 || isBoolType(base)) return " return 0;";
    if (base === "void") return "";
    if (definition?.kind === "record") return undefined;
    return isNumberType(base) ? " return -1;" : ` return (${returns.base})-1;`;
  }

  private callback(wanted: string, { returns, parameters, isVariadic }: CSignature): string {
    const list = parameters.map(({ name, text }, index) =>
      name || /[([]/.test(text) ? text : `${text} a${index + 1}`,
    );
    const head = (name: string): string =>
      `${spellType(returns)}${name}(${[...list, ...(isVariadic ? ["..."] : [])].join(", ") || "void"})`;
    return this.declare(
      head(wanted),
      wanted,
      (name) => `static ${head(name)} { /* TODO */${this.failureOf(returns)} }`,
    );
  }
}
