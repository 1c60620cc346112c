import type { Configuration } from "../../../core/values.js";
import type { DURATION, ENERGY, POWER, TIMEOUT } from "../../../model/dataset/types.js";
import type { AttributeModel } from "../../../model/types.js";
import type { ResidualDistribution } from "./scatter.js";

export type Quantity = typeof POWER | typeof DURATION | typeof ENERGY | typeof TIMEOUT;

/** One quantity of a state or a call, in one configuration. */
export interface CostEstimate {
  kind: "estimate";
  /** The name of its device. */
  device: string;
  subject: string;
  quantity: Quantity;
  /** The parameters that its model reads, and whatever else lies outside the measured range. */
  configuration: Configuration;
  /** 0 where there is none. */
  value: number;
  /** What the model's own predictions were multiplied by to be in SI units, where that is not 1. */
  scale?: number;
  /** The standard deviation of a single call from the next. */
  noise: number;
  /** Missing where the quantity has no model. */
  model?: AttributeModel;
  /** Of its prediction interval, and 0 where it has none. */
  halfWidth: number;
  scatter?: ResidualDistribution;
  /** The quantity has a model, which has no value in this configuration. */
  undefinedHere?: true;
  /** Set for an interrupt's own cost in a model from dfatool, which does not count it. */
  leftOut?: number;
}
