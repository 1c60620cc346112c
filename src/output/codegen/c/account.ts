import { WattomataError } from "../../../core/errors.js";
import { indent } from "../../../core/indent.js";
import { sum } from "../../../core/statistics.js";
import { initialPosition } from "../../../device/automaton/step.js";
import type { Automaton, Transition } from "../../../device/automaton/types.js";
import { INITIAL_STATE } from "../../../device/automaton/types.js";
import { SOURCE_STATE } from "../../../model/dataset/types.js";
import type { Model } from "../../../model/types.js";
import type { MeasuredSettings } from "../coverage.js";
import { costsOf, powerOf } from "../evaluators.js";
import type { Evaluator } from "../types.js";
import type { EnergyFactor } from "./arithmetic.js";
import type { Spelling } from "./spelling.js";

/** What the accounting is written from. */
export interface AccountingState {
  model: Model;
  automaton: Automaton;
  evaluators: readonly Evaluator[];
  /** By name. A state and a call may have the same one. */
  coverages: ReadonlyMap<string, readonly MeasuredSettings[]>;
  edges: readonly AccountedTransition[];
  spelling: Spelling;
  /** The parameters that some function reads. */
  read: ReadonlySet<string>;
  tick_s: number;
  counters: boolean;
}

export interface AccountedTransition {
  transition: Transition;
  from: string;
  to: string;
  index: number;
}

export const PICOJOULES = 1e12;
/** A call may take this many times its modelled duration before the rest counts as time in its state. */
const SLOWEST_CALL = 2;

/** The code numbers them in 16 bits. */
const MAX_EDGES = 65_535;

export function edgesOf({ transitions }: Automaton): AccountedTransition[] {
  const count = sum(Array.from(transitions.values(), ({ edges }) => edges.size));
  if (count > MAX_EDGES) {
    throw new WattomataError(
      `the automaton has ${count} pairs of a call and a source state, and C code holds ${MAX_EDGES}`,
      {
        nextStep: "Export it with --accounting none, or merge states.",
      },
    );
  }
  return [...transitions.values()]
    .flatMap((transition) => Array.from(transition.edges, ([from, to]) => ({ transition, from, to })))
    .map((edge, index) => ({ ...edge, index }));
}

function factor({ spelling }: AccountingState, evaluator: Evaluator, settings: string): EnergyFactor {
  return { code: `@checked(a, ${spelling.routine(evaluator)}(${settings}))`, routine: evaluator.main };
}

/** The statement that notes settings which the model does not cover, where there are any. */
function noteUncovered(
  { coverages, spelling }: AccountingState,
  kind: MeasuredSettings["kind"],
  name: string,
): string[] {
  const coverage = coverages.get(name)?.find((candidate) => candidate.kind === kind);
  return coverage?.outside.length ? [`if (!${spelling.covers(coverage)}(&a->settings)) a->uncovered = 1;`] : [];
}

function types({ automaton, edges, spelling, counters }: AccountingState): string {
  const states = Array.from(automaton.states.keys(), (state) => spelling.macro("state", state));
  const counts = `\n  uint32_t ticks[${states.length}];\n  uint16_t calls[${Math.max(1, edges.length)}];`;
  return `enum { ${states.join(", ")} };

/* The bits of an account's faults. With any of them set, its energy is not the whole. */
#define @@FORBIDDEN 1 /* A call was reported that its state does not allow. */
#define @@UNPRICED 2  /* A state or a call had no model. */
#define @@NO_VALUE 4  /* A model needed an unset parameter, or left the range of fixed point. */
#define @@OVERFLOW 8  /* The total is full. */

typedef struct {
  @settings settings;
  int64_t total_pJ;
  int64_t unpriced_ticks; /* In states without a power, less what the calls from there may take. */
  uint32_t last;${counters ? counts : ""}
  uint16_t state;
  uint8_t faults;
  uint8_t uncovered; /* 1 once a prediction was only a typical value, or left the known range. */
} @account;

static inline @value @checked(@account *a, @value value) {
  if (value != @@NONE) return value;
  a->faults |= @@NO_VALUE;
  return 0;
}

static inline void @charge(@account *a, int64_t energy_pJ) {
  if (energy_pJ == @@FULL || (energy_pJ > 0 && a->total_pJ > @@FULL - energy_pJ)) a->faults |= @@OVERFLOW;
  a->total_pJ = a->faults & @@OVERFLOW ? @@FULL : a->total_pJ + energy_pJ;
}
`;
}

function chargeState(accounting: AccountingState): string {
  const { automaton, evaluators, spelling, tick_s } = accounting;
  const cases = [...automaton.states.keys()].flatMap((state) => {
    const power = powerOf(evaluators, state);
    const energy =
      power && spelling.arithmetic.product([factor(accounting, power, "&a->settings")], "ticks", tick_s * PICOJOULES);
    if (!energy) return [];
    const body = [...noteUncovered(accounting, "state", state), `@charge(a, ${energy});`, "break;"];
    return [`case ${spelling.macro("state", state)}:`, ...indent(body)];
  });
  return `static inline void @charge_state(@account *a, uint16_t state, uint32_t ticks) {
  if (ticks == 0) return;
  switch (state) {
${indent([...cases, "default: a->unpriced_ticks += ticks;"]).join("\n")}
  }
}
`;
}

function edgeCase(accounting: AccountingState, { transition, from, index }: AccountedTransition): string[] {
  const { model, evaluators, spelling, read } = accounting;
  const { energy, duration, unpriced } = costsOf(model, evaluators, transition);
  const power = powerOf(evaluators, from);
  const { product } = spelling.arithmetic;
  const overlap =
    power &&
    duration &&
    energy &&
    product([factor(accounting, power, "before"), factor(accounting, duration, "&a->settings")], undefined, PICOJOULES);
  const allowance =
    !power &&
    duration &&
    product([factor(accounting, duration, "&a->settings")], "count", SLOWEST_CALL / accounting.tick_s);
  return [
    `case ${index}:`,
    ...indent([
      ...(read.has(SOURCE_STATE)
        ? [`a->settings.${spelling.field(SOURCE_STATE)} = ${spelling.value(SOURCE_STATE, from)};`]
        : []),
      ...noteUncovered(accounting, "transition", transition.name),
      ...(unpriced ? ["a->faults |= @@UNPRICED;"] : []),
      ...(energy ? [`own = ${product([factor(accounting, energy, "&a->settings")], undefined, PICOJOULES)};`] : []),
      ...(overlap ? [`overlap = ${overlap};`] : []),
      ...(allowance ? [`a->unpriced_ticks -= ${allowance} + count;`] : []),
      "break;",
    ]),
  ];
}

function chargeCall(accounting: AccountingState): string {
  return `/* A call's time has been charged to the state before it, with the settings before it. That overlap is taken back. */
static inline void @charge_call(@account *a, uint16_t edge, uint16_t count, const @settings *before) {
  int64_t own = 0, overlap = 0;
  (void)before;
  switch (edge) {
${indent(accounting.edges.flatMap((edge) => edgeCase(accounting, edge))).join("\n")}
  }
  if (own == @@FULL || overlap == @@FULL) @charge(a, @@FULL);
  else if (own - overlap < @@FULL / 65536 && overlap - own < @@FULL / 65536) @charge(a, (own - overlap) * count);
  else for (; count > 0; count--) @charge(a, own - overlap);
}
`;
}

const IMMEDIATE = `/* Counts the time up to now. Call it at least once in each round of the timestamps, unless a report does. */
static inline void @advance(@account *a, uint32_t now) {
  @charge_state(a, a->state, now - a->last);
  a->last = now;
}
`;

const COUNTERS = `/* Turns the counters into energy. It runs by itself before a counter overflows and before a setting changes. */
static inline void @settle(@account *a) {
  uint16_t index;
  for (index = 0; index < sizeof a->ticks / sizeof *a->ticks; index++) {
    @charge_state(a, index, a->ticks[index]);
    a->ticks[index] = 0;
  }
  for (index = 0; index < sizeof a->calls / sizeof *a->calls; index++) {
    if (a->calls[index] != 0) @charge_call(a, index, a->calls[index], &a->settings);
    a->calls[index] = 0;
  }
}

/* Counts the time up to now. Call it at least once in each round of the timestamps, unless a report does. */
static inline void @advance(@account *a, uint32_t now) {
  uint32_t ticks = now - a->last;
  if (ticks > (uint32_t)~a->ticks[a->state]) @settle(a);
  a->ticks[a->state] += ticks;
  a->last = now;
}
`;

function initAndRead({ automaton, spelling, read, counters }: AccountingState): string {
  const initial = [...initialPosition(automaton).parameters].filter(([name]) => read.has(name));
  const body = [
    "unsigned char *byte = (unsigned char *)a;",
    "while (byte < (unsigned char *)(a + 1)) *byte++ = 0;",
    "@unset(&a->settings);",
    ...initial.map(([name, value]) => `a->settings.${spelling.field(name)} = ${spelling.value(name, value)};`),
    `a->state = ${spelling.macro("state", INITIAL_STATE)};`,
    "a->last = now;",
  ];
  return `static inline void @init(@account *a, uint32_t now) {
${indent(body).join("\n")}
}

/* The energy from init to now. Look at a->faults after it. */
static inline int64_t @energy_pJ(@account *a, uint32_t now) {
  @advance(a, now);${counters ? "\n  @settle(a);" : ""}
  if (a->unpriced_ticks > 0) a->faults |= @@UNPRICED;
  return a->total_pJ;
}
`;
}

/** The account, but for the functions through which the driver reports. */
export function accountSource(accounting: AccountingState): string {
  return [
    types(accounting),
    chargeState(accounting),
    chargeCall(accounting),
    accounting.counters ? COUNTERS : IMMEDIATE,
    initAndRead(accounting),
  ].join("\n");
}
