import jStat from "jstat";

/** Past this many degrees of freedom the quantiles no longer move, and the library's iteration loses accuracy. */
const MAX_DEGREES_OF_FREEDOM = 10_000;

/** The multiple of a standard error that holds `coverage` of Student's t distribution, on both sides together. */
export function criticalT(degreesOfFreedom: number, coverage = 0.95): number {
  return jStat.studentt.inv((1 + coverage) / 2, Math.min(Math.max(degreesOfFreedom, 1), MAX_DEGREES_OF_FREEDOM));
}

/** The p-value of an F-test: the chance of a variance ratio at least this large, if the true variances are equal. */
export function fTestPValue(ratio: number, numeratorFreedom: number, denominatorFreedom: number): number {
  if (ratio === Number.POSITIVE_INFINITY) return 0;
  return (
    1 -
    jStat.centralF.cdf(
      ratio,
      Math.min(numeratorFreedom, MAX_DEGREES_OF_FREEDOM),
      Math.min(denominatorFreedom, MAX_DEGREES_OF_FREEDOM),
    )
  );
}
