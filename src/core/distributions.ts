import jStat from "jstat";

/** Past this many degrees of freedom the quantiles no longer move, and the library's iteration loses accuracy. */
const MANY = 10_000;

/** The multiple of a standard error that holds `coverage` of Student's t distribution, on both sides together. */
export function criticalT(degreesOfFreedom: number, coverage = 0.95): number {
  return jStat.studentt.inv((1 + coverage) / 2, Math.min(Math.max(degreesOfFreedom, 1), MANY));
}

/** The chance of a ratio of two variances at least this large, if both measure the same noise (Fisher's F). */
export function fTestPValue(ratio: number, numeratorFreedom: number, denominatorFreedom: number): number {
  if (ratio === Number.POSITIVE_INFINITY) return 0;
  return 1 - jStat.centralF.cdf(ratio, Math.min(numeratorFreedom, MANY), Math.min(denominatorFreedom, MANY));
}
