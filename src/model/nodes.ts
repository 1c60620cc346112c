import type { Formula } from "../core/formula/types.js";

/**
 * dfatool's nodes, as they are held in memory: parameters go by name, and formulas are parsed.
 * Each node's `value` is its prediction when a parameter that it needs is unset.
 */
export type ModelNode = StaticNode | AnalyticNode | SplitNode | ScalarSplitNode | EnsembleNode;

/** What a leaf knows of its own error. */
export interface LeafError {
  /** The coefficients' covariance, row by row. A static leaf's one coefficient is its value. */
  covariance: number[][];
  degreesOfFreedom: number;
}

export interface StaticNode {
  type: "static";
  value: number;
  error?: LeafError;
}

export interface AnalyticNode {
  type: "analytic";
  value: number;
  formula: Formula;
  coefficients: number[];
  error?: LeafError;
}

export interface SplitNode {
  type: "split";
  value: number;
  parameter: string;
  /** By the parameter's value as text. */
  children: ReadonlyMap<string, ModelNode>;
}

export interface ScalarSplitNode {
  type: "scalarSplit";
  value: number;
  parameter: string;
  threshold: number;
  condition: "≤" | "<";
  /** Taken where the condition holds. */
  left: ModelNode;
  right: ModelNode;
}

export interface EnsembleNode {
  type: "ensemble";
  value: number;
  aggregate: "sum" | "mean";
  intercept: number;
  models: ModelNode[];
}
