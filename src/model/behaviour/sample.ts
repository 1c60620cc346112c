import { groupBy } from "../../core/arrays.js";
import { seededRandom } from "../../core/random.js";
import type { Value } from "../../core/values.js";
import type { RuleExample } from "./program.js";

/** At most `size` examples, stratified by value so that rare values are among them. */
export function representative(examples: readonly RuleExample[], size: number): readonly RuleExample[] {
  if (examples.length <= size) return examples;
  const strata = [...groupBy(seededRandom(1).shuffled(examples), ({ value }) => value).values()];
  const sample: RuleExample[] = [];
  for (let rank = 0; sample.length < size; rank++) {
    for (const stratum of strata) {
      const example = stratum[rank];
      if (example && sample.length < size) sample.push(example);
    }
  }
  return sample;
}

/** One example of each distinct scope, going by the values that count. None if two of one scope differ. */
export function distinctExamples(
  examples: readonly RuleExample[],
  counts: (value: Value) => boolean = () => true,
): RuleExample[] | undefined {
  const byScope = new Map<string, RuleExample>();
  for (const example of examples) {
    const key = [...example.scope.values()].filter(counts).join();
    if ((byScope.get(key) ?? example).value !== example.value) return undefined;
    byScope.set(key, example);
  }
  return [...byScope.values()];
}
