import { unique } from "../../../core/arrays.js";
import { indent } from "../../../core/indent.js";
import type { Value } from "../../../core/values.js";
import type { Automaton } from "../../../device/automaton/types.js";
import { comment } from "../../../device/firmware/c/syntax.js";
import { argumentNames, nameBefore } from "../../../model/dataset/call-parameters.js";
import { SOURCE_STATE } from "../../../model/dataset/types.js";
import type { Model } from "../../../model/types.js";
import { valueOfKey } from "../conditions.js";
import { LARGEST, type Slot, type Slots, slotNamed } from "./slots.js";
import type { Spelling } from "./spelling.js";

/** Up to this many, parameters that no formula reads get a field too, so that a new fit breaks no caller. */
const MAX_SPARE_FIELDS = 32;

function fieldsOf(slots: Slots, kept: ReadonlySet<string>): string[] {
  const earlier = new Set([...slots.keys()].map(nameBefore));
  const offered = [...slots.keys()].filter((name) => name !== SOURCE_STATE && !earlier.has(name));
  return unique([...(offered.length <= MAX_SPARE_FIELDS ? offered : []), ...kept]);
}

function namesPassed(automaton: Automaton): string[] {
  return [...automaton.transitions.values()].flatMap((call) => [
    ...argumentNames(automaton, call),
    ...call.setParameters.keys(),
  ]);
}

/** Names in other scripts leave nothing in an identifier, so a comment must tell them apart. */
function spelledOut(name: string): string {
  return name.replace(/[^ -~]/gu, (sign) => `<U+${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}>`);
}

function constantsOf(slot: Slot, spelling: Spelling, automaton: Automaton | undefined): string[] {
  const { name, texts, numbers, exponent } = slot;
  const named = [...(automaton?.parameters.get(name)?.enum ?? [])];
  const define = (text: string, value: string): string =>
    `#define ${spelling.value(name, text)} ${value}${/^\w+$/.test(text) ? "" : ` ${comment(spelledOut(text))}`}`;
  // A category that is a number is tested for as that number.
  const codeOf = (key: Value): string =>
    typeof key === "string" ? spelling.codeOf(key) : `(${spelling.value(name, key)})`;
  return [
    ...texts.map((text) => define(text, codeOf(valueOfKey(text)))),
    ...named.map(([text, value]) => define(text, `(${spelling.value(name, value)})`)),
    ...(spelling.arithmetic.isFixed && numbers.length > 0
      ? [`#define ${spelling.macro(name, "exponent")} (${exponent})`]
      : []),
  ];
}

/** The value type, the structure of the parameters, and their constants. With `accounts`, calls' arguments have theirs too. */
export function settingsSource(
  { automaton, parameterUnits }: Model,
  spelling: Spelling,
  kept: ReadonlySet<string>,
  accounts: boolean,
): string {
  const fields = fieldsOf(spelling.slots, kept);
  const named = unique([...fields, ...(accounts && automaton ? namesPassed(automaton) : [])]);
  const { valueType, isFixed } = spelling.arithmetic;
  const members = fields.map((name) => {
    const { exponent } = slotNamed(spelling.slots, name);
    const unit = [isFixed && exponent !== 0 && `1e${exponent}`, parameterUnits.get(name)?.replace("µ", "u")]
      .filter(Boolean)
      .join(" ");
    const field = spelling.field(name);
    const remark = [field !== name && spelledOut(name), unit && `in ${unit}`].filter(Boolean).join(", ");
    return `@value ${field};${remark && ` ${comment(remark)}`}`;
  });
  const clearing = fields.map((name) => `p->${spelling.field(name)} = @@NONE;`);
  const constants = named.flatMap((name) => constantsOf(slotNamed(spelling.slots, name), spelling, automaton));
  return `typedef ${valueType} @value;

/* An unset parameter, and the result of a function that has no value. */
#define @@NONE ((@value)(-2147483647 - 1))
/* Below minus this lie the codes of texts. */
#define @@LARGEST ${LARGEST}
#define @@FULL ((int64_t)(((uint64_t)1 << 63) - 1))
${constants.map((line) => `${line}\n`).join("")}
typedef struct {
${indent(members.length > 0 ? members : ["char unused;"]).join("\n")}
} @settings;

static inline void @unset(@settings *p) {
${indent(clearing.length > 0 ? clearing : ["p->unused = 0;"]).join("\n")}
}

static inline int @is_number(@value value) {
  return value > (@value)-@@LARGEST;
}
`;
}
