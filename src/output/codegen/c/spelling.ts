import { cached } from "../../../core/cached.js";
import type { Value } from "../../../core/values.js";
import type { MeasuredSettings } from "../coverage.js";
import { Identifiers, wordOf } from "../names.js";
import type { Evaluator, Routine } from "../types.js";
import type { Arithmetic } from "./arithmetic.js";
import { type Slots, slotNamed } from "./slots.js";

/** The keywords of C and C++, common macros, and the header's own arguments, none of which a field may be called. */
const TAKEN_WORDS =
  `alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept const
  constexpr continue decltype default delete do double else enum explicit export extern false float for friend goto if
  inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
  requires restrict return short signed sizeof static static_assert static_cast struct switch template this throw true
  try typedef typeid typename typeof union unsigned using virtual void volatile while xor xor_eq errno linux unix
  complex int32_t uint32_t a now before edge`.split(/\s+/);

const OWN_NAMES =
  `NONE LARGEST FULL ENERGY_MODEL_H FORBIDDEN UNPRICED NO_VALUE OVERFLOW value settings account unset init
  advance settle energy_pJ charge charge_state charge_call checked is_number`.split(/\s+/);

/** The codes of texts lie just above that of no value, in steps that a `float` holds exactly. */
const FIRST_CODE = -(2 ** 31) + 256;
const CODE_STEP = 256;

/** The header's names and constants. `@` stands for the prefix, and `@@` for it in capitals. */
export class Spelling {
  private readonly globals: Identifiers;
  private readonly fields = new Identifiers(TAKEN_WORDS);
  private readonly codes = new Map<string, number>();

  constructor(
    readonly slots: Slots,
    readonly arithmetic: Arithmetic,
  ) {
    this.globals = new Identifiers([...OWN_NAMES, ...arithmetic.helpers.map(([name]) => name)]);
  }

  field(name: string): string {
    return this.fields.of(name, wordOf(name).toLowerCase());
  }

  /** `words` tell it from all others. */
  function(...words: string[]): string {
    return `@${this.globals.of(JSON.stringify(words), words.join("_"))}`;
  }

  macro(...words: string[]): string {
    return this.constant("macro", words);
  }

  routine({ subject, attribute, main }: Evaluator, routine: Routine = main): string {
    const suffix = routine !== main ? "_part" : this.arithmetic.exponentOf(main) === undefined ? "" : "_fixed";
    return `@${this.globals.of(routine, `${subject}_${attribute}${suffix}`)}`;
  }

  covers(coverage: MeasuredSettings): string {
    return `@${this.globals.of(coverage, `covers_${coverage.name}`)}`;
  }

  /** One text has one code in all parameters, so that one can be copied to another. */
  codeOf(text: string): string {
    return `((@value)${cached(this.codes, text, () => FIRST_CODE + CODE_STEP * this.codes.size)})`;
  }

  value(name: string, value: Value | undefined, round?: (value: number) => number): string {
    if (value === undefined) return "@@NONE";
    return typeof value === "string"
      ? this.constant("text", [name, value])
      : this.arithmetic.literal(slotNamed(this.slots, name), value, round);
  }

  private constant(kind: string, words: string[]): string {
    return `@@${this.globals.of(JSON.stringify([kind, ...words]), wordOf(words.join("_")).toUpperCase())}`;
  }
}
