import { DURATION, ENERGY } from "./dataset/types.js";
import type { AttributeModel } from "./types.js";

/** Lets a call's energy know its duration. */
export function linkDuration(attributes: AttributeModel[]): AttributeModel[] {
  const [energy, duration] = [ENERGY, DURATION].map((wanted) => attributes.find(({ name }) => name === wanted));
  if (energy && duration) energy.durationNode = duration.node;
  return attributes;
}
