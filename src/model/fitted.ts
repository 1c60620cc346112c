import * as z from "zod";
import type { ModelNode } from "./nodes.js";
import { predictorSchema } from "./second-predictor/schema.js";

/** How far single measurements lie from a prediction. The two deviations add as variances. */
const spreadSchema = z.object({
  absolute: z.number().nonnegative(),
  /** As a share of the prediction. */
  relative: z.number().nonnegative(),
  /** How much of the leaves' own variance adds to it. An ensemble's leaves share their errors, so that it is not 1. */
  leafShare: z.number().nonnegative(),
  /** The deviations that hold 95 % of the measurements. */
  factor: z.number().nonnegative(),
  /** Whether every measurement was above zero, so that an interval ends there. */
  positive: z.boolean().optional(),
});

const outlierSchema = z.object({
  /** The index in the samples. */
  row: z.number().int().nonnegative(),
  value: z.number(),
  expected: z.number(),
});

const secondSchema = z.intersection(
  predictorSchema,
  z.object({
    /** The prediction is a weighted mean of this predictor, the others and the formula. */
    weight: z.number().optional(),
    others: z.array(z.intersection(predictorSchema, z.object({ weight: z.number() }))).optional(),
    formulaWeight: z.number().optional(),
    /** What the predictors' values are multiplied by, so that the outliers count. */
    scale: z.number().optional(),
    spread: spreadSchema,
    /** Its mean relative error on configurations that it was not fitted to, as a share. */
    error: z.number().nonnegative(),
    /** The formula's, on the same configurations. */
    formulaError: z.number().nonnegative(),
  }),
);

/** All of a `Fitted` but its node. It is plain JSON. */
export const fittedDetailsSchema = z.object({
  /** Missing where nothing says how far measurements scatter, as with a single observation. */
  spread: spreadSchema.optional(),
  /** The observations that had no say in the formula's terms. */
  outliers: z.array(outlierSchema),
  /** The outliers' share of the sum of all observations, and whether the predictions include them. */
  outlierTotal: z.object({ share: z.number(), counted: z.boolean() }).optional(),
  /** A better predictor that nodes cannot express. It is used inside the measured range only. */
  second: secondSchema.optional(),
});

export type Spread = z.infer<typeof spreadSchema>;
export type Outlier = z.infer<typeof outlierSchema>;
export type SecondPredictor = z.infer<typeof secondSchema>;
type FittedDetails = z.infer<typeof fittedDetailsSchema>;

export interface Fitted extends FittedDetails {
  node: ModelNode;
}

/** A value, and the interval that holds 95 % of single measurements, where the spread is known. */
export interface Prediction {
  value: number;
  low?: number;
  high?: number;
}
