/** Half a unit of a number's last digit: how far it may lie from the value that it was rounded from. */
export function roundingOf(value: number): number {
  const [digits = "", exponent = "0"] = String(Math.abs(value)).split("e");
  const decimals = digits.split(".")[1]?.length ?? 0;
  return Math.max(0.5 * 10 ** (Number(exponent) - decimals), 1e-12 * Math.abs(value));
}
