import type { FunctionName } from "./types.js";

export interface FormulaFunction {
  arity: 1 | 2;
  apply(x: number, y: number): number;
  /** The spelling in dfatool's `functionStr`, for the functions that it can load. */
  dfatool?: string;
}

/** dfatool's guarded functions give 1 this close to zero. */
const NEAR_ZERO = 0.001;

function bitsSet(x: number): number {
  return Math.abs(Math.trunc(x)).toString(2).replaceAll("0", "").length;
}

export const FUNCTIONS: Readonly<Record<FunctionName, FormulaFunction>> = {
  log: { arity: 1, apply: Math.log, dfatool: "np.log" },
  log2: { arity: 1, apply: Math.log2 },
  log10: { arity: 1, apply: Math.log10 },
  exp: { arity: 1, apply: Math.exp, dfatool: "np.exp" },
  sqrt: { arity: 1, apply: Math.sqrt, dfatool: "np.sqrt" },
  abs: { arity: 1, apply: Math.abs },
  floor: { arity: 1, apply: Math.floor },
  ceil: { arity: 1, apply: Math.ceil },
  round: { arity: 1, apply: Math.round },
  min: { arity: 2, apply: Math.min, dfatool: "analytic._roofline" },
  max: { arity: 2, apply: Math.max },
  safe_log: {
    arity: 1,
    apply: (x) => (Math.abs(x) > NEAR_ZERO ? Math.log(Math.abs(x)) : 1),
    dfatool: "analytic._safe_log",
  },
  safe_inv: { arity: 1, apply: (x) => (Math.abs(x) > NEAR_ZERO ? 1 / x : 1), dfatool: "analytic._safe_inv" },
  safe_sqrt: { arity: 1, apply: (x) => Math.sqrt(Math.abs(x)), dfatool: "analytic._safe_sqrt" },
  bits_set: { arity: 1, apply: bitsSet, dfatool: "analytic._num1" },
  bits_clear_8: { arity: 1, apply: (x) => 8 - bitsSet(x), dfatool: "analytic._num0_8" },
  bits_clear_16: { arity: 1, apply: (x) => 16 - bitsSet(x), dfatool: "analytic._num0_16" },
};

/** Every accepted spelling of a function. */
export const FUNCTION_SPELLINGS: ReadonlyMap<string, FunctionName> = new Map(
  (Object.keys(FUNCTIONS) as FunctionName[]).flatMap((name) =>
    [name, FUNCTIONS[name].dfatool ?? name].map((spelling): [string, FunctionName] => [spelling, name]),
  ),
);
