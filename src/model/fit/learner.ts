import type { ModelNode } from "../nodes.js";
import type { Training } from "./data/training.js";
import type { LearnerOptions } from "./options.js";

export interface Learned {
  node: ModelNode;
  /** How many numbers were fitted. */
  size: number;
  /** What the same search gives if each term costs this many times as much. */
  withPenaltyFactor?(caution: number): Learned;
}

export type Learner = (training: Training, options: LearnerOptions) => Learned;

/** Hears what a long fit is doing. */
export type StepListener = (step: string) => void;
