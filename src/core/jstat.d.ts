declare module "jstat" {
  const jStat: {
    studentt: { inv(probability: number, degreesOfFreedom: number): number };
    centralF: { cdf(value: number, numerator: number, denominator: number): number };
  };
  export default jStat;
}
