import fc from "fast-check";
import { quantileSeq } from "mathjs";
import { expect, it } from "vitest";
import { range } from "../../src/core/arrays.js";
import { seededRandom } from "../../src/core/random.js";
import { quantile } from "../../src/core/statistics.js";

it("gives the quantiles that mathjs does, of long lists with ties too", () => {
  const [size, distinct] = [fc.integer({ min: 1, max: 3000 }), fc.constantFrom(1, 3, 1e6)];
  fc.assert(
    fc.property(size, distinct, fc.constantFrom(0, 0.1, 0.5, 0.975, 1), (count, kinds, share) => {
      const random = seededRandom(count);
      const values = range(count).map(() => random.below(kinds));
      expect(quantile(values, share)).toBeCloseTo(
        quantileSeq(
          values.toSorted((a, b) => a - b),
          share,
          true,
        ),
        5,
      );
    }),
    { seed: 1 },
  );
});
