import * as z from "zod";

const name = z.union([z.string(), z.number()]);
const names = z.union([z.array(name), name]);
const value = z.union([z.number(), z.string(), z.boolean()]);
const statements = z.union([z.array(z.string()), z.string()]);
const time = z.union([z.string(), z.number()]);

const call = statements
  .nullish()
  .describe("The call as C statements, with $name for an argument, $arguments for all, and $function");
const expect = z
  .union([z.array(value), value])
  .nullish()
  .describe('What the call returns when it works, such as 0, SENSOR_OK or ">= 0". "any" checks nothing');

const figure = z.union([z.number(), z.string()]);

const dataSheetValue = z.union([
  figure,
  z.strictObject({
    static: figure.nullish(),
    function: z
      .strictObject({
        raw: z.string().describe("A formula in parameter(name), function_arg(i) and regression_arg(i)"),
        regression_args: z.array(z.number()).nullish(),
        unit: z.string().nullish().describe("The unit of the formula's result, where it is not µW, µs or pJ"),
      })
      .nullish(),
  }),
]);

const state = z.strictObject({
  power: dataSheetValue.nullish().describe("From the data sheet: a number in µW, or text with a unit"),
  dwell: time.nullish().describe("How long a benchmark stays in this state, such as 200 ms"),
});

const argument = z.strictObject({
  name,
  values: z.array(value).describe("Numbers, or C expressions as text"),
  parameter: name.nullish().describe("The parameter that this argument sets"),
});

const returnValue = z.strictObject({
  parameter: name.nullish(),
  expression: z.string().nullish().describe("C code that is read after the call, in place of its return value"),
  formula: z.string().nullish().describe("A formula in param, the returned value"),
  apply_from: name.nullish().describe("The value applies retroactively, from the last call of this name"),
});

const transition = z.strictObject({
  src: names.nullish().describe("The states in which the call is allowed. Default: UNINITIALIZED"),
  dst: name.nullish().describe("The state that it leads to. Default: UNINITIALIZED"),
  loop: names.nullish().describe("States in which it leads back to the same state"),
  arguments: z.array(argument).nullish(),
  argument_combination: z.enum(["cartesian", "zip"]).nullish(),
  set_param: z.record(z.string(), value).nullish(),
  guard: z.string().nullish().describe("A condition on the arguments and on the parameters before the call"),
  is_interrupt: z
    .union([z.boolean(), z.enum(["yes", "no"])])
    .nullish()
    .describe("The device takes it by itself"),
  return_value: z.array(returnValue).nullish(),
  duration: dataSheetValue.nullish().describe("From the data sheet: a number in µs, or text with a unit"),
  energy: dataSheetValue.nullish().describe("From the data sheet: a number in pJ, or text with a unit"),
  timeout: dataSheetValue.nullish().describe("The time until an interrupt fires: a number in µs, or text with a unit"),
  codegen: z
    .strictObject({
      function: z.string().nullish().describe("The C function or method, where it has another name"),
      call,
      expect,
      delay_after_ms: z.number().nonnegative().nullish().describe("Stay this long in the next state"),
      wait_until: z.string().nullish().describe("For an interrupt: a C condition that is true once it has fired"),
      time_limit: time.nullish().describe("For an interrupt: how long to wait for it. Default: 1 s"),
    })
    .nullish(),
});

const normalisation = z.strictObject({
  enum: z.record(z.string(), z.number()).nullish().describe("From a C expression to the number that models see"),
  formula: z.string().nullish().describe("A formula in param"),
  unit: z.string().nullish(),
});

export const dfaSchema = z
  .strictObject({
    $schema: z.string().nullish(),
    states: z.array(name).nullish(),
    state: z.record(z.string(), state.nullable()).nullish(),
    parameters: z.array(name).nullish(),
    initial_param_values: z.array(value.nullable()).nullish(),
    parameter_normalization: z.record(z.string(), normalisation.nullable()).nullish(),
    transition: z.record(z.string(), transition.nullable()).describe("The driver's functions, by name"),
    codegen: z
      .strictObject({
        instance: z.string().nullish().describe("Calls are C++: instance.name(…). Without it they are C"),
        class: z.string().nullish(),
        prefix: z.string().nullish().describe("Put in front of each function's name"),
        includes: statements.nullish(),
        flags: statements.nullish(),
        declarations: statements.nullish().describe("C code at file scope: handles, buffers and callbacks"),
        call,
        expect,
        setup: statements.nullish().describe("Statements that run once"),
        reset: statements.nullish().describe("Statements that bring the peripheral back to UNINITIALIZED"),
        dwell: time.nullish().describe("How long a benchmark stays in a state. Default: 20 ms"),
      })
      .nullish(),
    dummygen: z.strictObject({ enum: z.record(z.string(), z.array(z.string())).nullish() }).nullish(),
  })
  .meta({ title: "Wattomata automaton (.dfa)" });

export type DfaFile = z.output<typeof dfaSchema>;
export type DfaTransition = z.output<typeof transition>;
export type DfaDataSheetValue = z.output<typeof dataSheetValue>;
