import type { Formula } from "../../core/formula/types.js";
import type { Configuration, Value } from "../../core/values.js";

export const INITIAL_STATE = "UNINITIALIZED";

/** A peripheral: its states, the driver calls between them, and the parameters that the calls set. */
export interface Automaton {
  /** The file's name without its folder and ending. */
  name: string;
  /** As messages name it. */
  file?: string;
  /** The text that it was read from. Measurements and models store this, and read it again. */
  source: string;
  /** In the file's order. */
  parameters: ReadonlyMap<string, Parameter>;
  /** In the file's order, with the initial state first. */
  states: ReadonlyMap<string, State>;
  transitions: ReadonlyMap<string, Transition>;
  codegen: Codegen;
}

export interface Parameter {
  name: string;
  /** As the file spells it. */
  initial?: Value;
  unit?: string;
  /** From a C expression to the number that models see. */
  enum?: ReadonlyMap<string, number>;
  /** In `param`, for the values that are not in `enum`. */
  formula?: Formula;
}

/** A figure from a data sheet, in SI units. */
export interface DataSheetValue {
  /** What holds where there is no formula, or where the formula needs an unset parameter. */
  static?: number;
  /** It reads normalised parameters by name and arguments by index. Its result, times `scale`, is in SI units. */
  function?: { formula: Formula; coefficients: number[]; scale: number };
}

export interface State {
  name: string;
  /** How long a benchmark stays here after a call. */
  dwell_s?: number;
  power?: DataSheetValue;
}

export interface Argument {
  name: string;
  /** Numbers, or C expressions as text. */
  values: Value[];
  /** The parameter that this argument sets. */
  parameter?: string;
}

/** A parameter that a call's return value or out-parameter sets. */
export interface ReturnValue {
  parameter: string;
  /** A C expression that is read after the call, in place of its return value. */
  expression?: string;
  /** In `param`. */
  formula?: Formula;
  /** The value applies retroactively, from the last call of this name. */
  applyFrom?: string;
}

/** The C code of a call, with `$name` for each argument. */
export interface CallTemplate {
  statements: string[];
  /** The expression after those, which gives the call's result. */
  result?: string;
}

export interface ExpectedResult {
  operator: string;
  /** A C expression. */
  operand: string;
}

/** What a call returns when it works. */
export interface Expectation {
  /** If this is empty, the result is not looked at. */
  anyOf: ExpectedResult[];
  /** It is the file's default, which holds only for calls that return an integer. */
  isDefault?: boolean;
}

export interface Transition {
  name: string;
  /** From each source state to its destination. */
  edges: ReadonlyMap<string, string>;
  arguments: Argument[];
  combination: "cartesian" | "zip";
  /** As the file spells them. Arguments override these. */
  setParameters: Configuration;
  /** The call is allowed only where this holds. It reads the arguments, and the parameters before the call. */
  guard?: Formula;
  returnValues: ReturnValue[];
  /** The C function or method to call, where it is not `name`. An interrupt calls one only if this is given. */
  function?: string;
  template?: CallTemplate;
  expect?: Expectation;
  /** How long a benchmark stays in the next state. It overrides that state's own dwell time. */
  dwell_s?: number;
  /** Set for a transition that the device takes by itself. */
  interrupt?: Interrupt;
  duration?: DataSheetValue;
  energy?: DataSheetValue;
  /** The time in the source state before an interrupt fires. */
  timeout?: DataSheetValue;
}

export interface Interrupt {
  /** A C condition that becomes true once the interrupt has fired. */
  waitUntil?: string;
  /** How long the firmware waits for it. */
  timeLimit_s: number;
}

export interface Codegen {
  /** With an instance, calls are C++: `instance.name(…)`. Without one they are C: `prefixname(…)`. */
  instance?: string;
  className?: string;
  prefix: string;
  includes: string[];
  flags: string[];
  /** C code at file scope: handles, buffers and callbacks. */
  declarations?: string[];
  /** Statements that run once. They may declare variables that arguments use. */
  setup: string[];
  /** Statements that bring the peripheral back to its initial state, before each run. */
  reset: string[];
  /** The dwell time of states that have none of their own. */
  dwell_s?: number;
}

/** One use of a transition. The arguments are as the file spells them. */
export interface Call {
  call: string;
  args: Value[];
}

/** Where a walk through the automaton stands. */
export interface Position {
  state: string;
  /** Normalised, as models see them. */
  parameters: Configuration;
}
