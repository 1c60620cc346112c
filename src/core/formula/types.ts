export type UnaryOperator = "-" | "~" | "not";

export type BinaryOperator =
  | ("+" | "-" | "*" | "/" | "//" | "%" | "**")
  | ("&" | "|" | "xor" | "<<" | ">>")
  | ("==" | "!=" | "<" | "<=" | ">" | ">=")
  | ("and" | "or");

/** The functions that a formula may call. dfatool's spellings, such as `np.log`, are read as these. */
export type FunctionName =
  | ("log" | "log2" | "log10" | "exp" | "sqrt" | "abs" | "floor" | "ceil" | "round" | "min" | "max")
  | ("safe_log" | "safe_inv" | "safe_sqrt" | "bits_set" | "bits_clear_8" | "bits_clear_16");

/** A parsed formula. It is data, and is never run as code. */
export type Formula =
  | { kind: "number"; value: number }
  | { kind: "text"; value: string }
  /** `rate`, or `parameter(auto_ack!)` for any name. */
  | { kind: "name"; name: string }
  /** `regression_arg(0)` */
  | { kind: "coefficient"; index: number }
  /** `function_arg(0)` */
  | { kind: "argument"; index: number }
  | { kind: "unary"; operator: UnaryOperator; operand: Formula }
  | { kind: "binary"; operator: BinaryOperator; left: Formula; right: Formula }
  | { kind: "call"; name: FunctionName; operands: Formula[] };
