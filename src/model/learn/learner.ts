import type { ModelNode } from "../nodes.js";
import type { Training } from "./data/training.js";
import type { LearnerOptions } from "./options.js";

export interface Learned {
  node: ModelNode;
  /** How many numbers were fitted. */
  size: number;
}

export type Learner = (training: Training, options: LearnerOptions) => Learned;

/** Hears what a long fit is doing. */
export type StepListener = (step: string) => void;
