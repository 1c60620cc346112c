import type { ModelNode } from "../nodes.js";
import type { Training } from "./data/training.js";
import type { LearnerOptions } from "./options.js";

export interface Learned {
  node: ModelNode;
  /** How many numbers were fitted. */
  size: number;
  /** What the same search gives if each term costs this many times as much. */
  withPenaltyFactor?(factor: number): Learned;
  /** The same search on a part of the data, made quick by what this one has found. */
  repeatOn?(part: Training): Learned;
  /** The same search with other weights or outliers, started from what this one has found. */
  resumeOn?(training: Training): Learned;
  /** The same search without thresholds and counts of packets. */
  withoutSteps?(): Learned;
}

export type Learn = (training: Training) => Learned;

export type Learner = (training: Training, options: LearnerOptions) => Learned;

/** Hears what a long fit is doing. */
export type StepListener = (step: string) => void;
