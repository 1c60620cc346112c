import * as z from "zod";

const value = z.union([z.number(), z.string()]);

const parameterSchema = z.object({
  name: z.string(),
  /** What the workload calls it. */
  variable: z.string(),
  /** Those in the log, ascending, and thinned out where they are many. */
  values: z.array(value),
  /** Whether the workload reads it. */
  isRead: z.boolean(),
  /** What stands for it in a run that does not set it, where the log has such runs. */
  whenUnset: value.optional(),
});

/** The calls change somewhere between two logged values of a formula of the variables. */
const gapSchema = z.object({ formula: z.string(), low: z.number(), high: z.number() });

const validationSchema = z.object({
  folds: z.number(),
  /** Whether all runs with the same parameters were held out together. */
  byConfiguration: z.boolean(),
  /** The share of held-out runs whose whole sequence of call sites was predicted. */
  sequencesRight: z.number(),
  /** The share whose arguments were right too. */
  argumentsRight: z.number(),
  /** Of each attribute's sum over a run. */
  sums: z.array(
    z.object({
      attribute: z.string(),
      /** The symmetric mean absolute percentage error. */
      smape: z.number(),
      /** The standard deviation that independent calls do not explain, as a share of the sum. */
      scatter: z.number().nonnegative().optional(),
    }),
  ),
});

/** The calls that a program makes in a run, as a function of the run's parameters. It is plain JSON. */
export const runModelSchema = z.object({
  name: z.string(),
  /** The number of logged runs. */
  count: z.number(),
  parameters: z.array(parameterSchema),
  /** Statements of the workload language. They read the parameters' variables, and do not declare them. */
  workload: z.string(),
  /** Every call that it makes, also those without a measured value. */
  calls: z.array(z.object({ name: z.string(), arguments: z.array(z.string()) })),
  gaps: z.array(gapSchema),
  /** The share of the logged runs whose whole sequence of call sites it gives. */
  sequencesRight: z.number(),
  /** Missing for a single run. */
  validation: validationSchema.optional(),
});

export type RunModel = z.output<typeof runModelSchema>;
export type RunParameter = z.output<typeof parameterSchema>;
export type ThresholdGap = z.output<typeof gapSchema>;
export type RunValidation = z.output<typeof validationSchema>;
