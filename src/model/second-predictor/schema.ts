import * as z from "zod";

/** How a parameter becomes features, and which of its values were measured. */
const inputSchema = z.object({
  parameter: z.string(),
  /** Whether it may be unset. */
  optional: z.boolean(),
  /** For a category: one feature each. */
  categories: z.array(z.union([z.number(), z.string()])),
  /** For a number: the measured range, which maps onto 0 to 1. With `shift`, the logarithm of the sum does. */
  range: z.object({ low: z.number(), high: z.number(), shift: z.number().optional() }).optional(),
});

const commonSchema = z.object({
  inputs: z.array(inputSchema),
  /** Whether it predicts the value's logarithm. */
  logarithmic: z.boolean(),
  /** What the rest adds to. */
  offset: z.number(),
});

/** Its nodes, each before its left and then its right side. */
const treeSchema = z.object({
  /** The feature that is compared, or -1 at a leaf. */
  features: z.array(z.number().int()),
  /** The largest value that goes left, or the leaf's value. */
  values: z.array(z.number()),
});

const localSchema = z.object({
  offset: z.number(),
  /** Of the linear trend, by feature. */
  slopes: z.array(z.number()),
  points: z.array(z.array(z.number())),
  /** One a point. */
  weights: z.array(z.number()),
});

const gpSchema = commonSchema.extend({
  ...localSchema.shape,
  kind: z.literal("gp"),
  /** `anova` where it is missing. */
  kernel: z.enum(["anova", "radial"]).optional(),
  /** For each input, one over its squared length scale. */
  squaredSharpness: z.array(z.number()),
  /** In the ANOVA kernel: for each input, the variance of its curve, as a share of the constant's. */
  effects: z.array(z.number()),
  /** For many points: the tree's leaf is the index of the process that predicts, in place of the one above. */
  regions: z.object({ tree: treeSchema, processes: z.array(localSchema) }).optional(),
  /** Of the kernel, the slopes and the noise, where predictions come with a variance. */
  variances: z.object({ signal: z.number(), trend: z.number(), noise: z.number() }).optional(),
});

const boostSchema = commonSchema.extend({ kind: z.literal("boost"), trees: z.array(treeSchema) });

export const predictorSchema = z.discriminatedUnion("kind", [gpSchema, boostSchema]);

export type PredictorInput = z.infer<typeof inputSchema>;
export type GaussianProcess = z.infer<typeof gpSchema>;
export type LocalProcess = z.infer<typeof localSchema>;
export type BoostedTrees = z.infer<typeof boostSchema>;
export type FlatTree = z.infer<typeof treeSchema>;
export type Predictor = z.infer<typeof predictorSchema>;
