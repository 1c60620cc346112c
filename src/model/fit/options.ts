export const LEARNER_KINDS = ["auto", "rmt", "uls", "cart", "decart", "lmt", "boost", "fol", "gp", "static"] as const;

export const OUTLIER_RULES = ["count", "exclude"] as const;

export type LearnerKind = (typeof LEARNER_KINDS)[number];

/** Which learner runs, and its settings. Each has a default, and `SETTINGS_OF` says who reads which. */
export interface LearnerOptions {
  /** `auto` by default: `rmt`, and a second predictor where validation shows that it is clearly better. */
  model?: LearnerKind;
  seed?: number;
  /** Whether outliers count in the predictions. By default they do for states and calls, and not for tables and logs. */
  outliers?: (typeof OUTLIER_RULES)[number];
  /** Whether the rows are builds of a product line. By default the data set says so. */
  productLine?: boolean;
  /** Look for no outliers: fit every observation, however far it lies from the others. */
  keepOutliers?: boolean;
  /** Differences between configurations below this share of the value earn no term in a formula. */
  tolerance?: number;
  /** The most terms in a formula. */
  maxTerms?: number;
  /** The most splits between a tree's root and a leaf. */
  maxDepth?: number;
  /** The fewest observations in a leaf. */
  minLeaf?: number;
  /** The number of boosted trees. */
  trees?: number;
  /** The share of each boosted tree that counts. */
  learningRate?: number;
  /** The share of the configurations that each boosted tree sees. */
  subsample?: number;
  /** Add the product of each two parameters. */
  pairs?: boolean;
}

export type LearnerSetting = Exclude<keyof LearnerOptions, "model" | "seed" | "outliers" | "productLine">;

export const SETTINGS_OF: Readonly<Record<LearnerKind, readonly LearnerSetting[]>> = {
  auto: ["keepOutliers", "tolerance", "maxTerms"],
  rmt: ["keepOutliers", "tolerance", "maxTerms"],
  uls: ["keepOutliers", "tolerance", "maxTerms"],
  gp: ["keepOutliers", "tolerance", "maxTerms"],
  cart: ["keepOutliers", "maxDepth", "minLeaf"],
  decart: ["keepOutliers", "maxDepth", "minLeaf"],
  lmt: ["keepOutliers", "maxDepth", "minLeaf"],
  boost: ["keepOutliers", "maxDepth", "minLeaf", "trees", "learningRate", "subsample"],
  fol: ["keepOutliers", "pairs"],
  static: ["keepOutliers"],
};

export const DEFAULT_SEED = 1;
