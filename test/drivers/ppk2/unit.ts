import { currentTable, parseMetadata } from "../../../drivers/ppk2/protocol.js";

const COEFFICIENTS = {
  R: "1003.3506 101.5865 10.3027 0.9636 0.0564",
  GS: "0.0000 112.7890 18.0115 2.4217 0.0729",
  GI: "1.0000 0.9695 0.9609 0.9519 0.9582",
  O: "112.9420 75.4627 64.6020 50.4983 87.2177",
  S: "0.000000048 0.000000596 0.000005281 0.000062577 0.002940743",
  I: "-0.000000104 -0.000001443 0.000036439 -0.000374119 -0.009388455",
  UG: "1.00 1.00 1.00 1.00 1.00",
};

/** A published unit's calibration, for which the vendor's app gave the currents that the tests expect. */
export const METADATA = [
  "Calibrated: 0",
  ...Object.entries(COEFFICIENTS).flatMap(([name, values]) =>
    values.split(" ").map((value, range) => `${name}${range}: ${value}`),
  ),
  "VDD: 3000\nHW: 9173\nmode: 2\nIA: 56\nEND\n",
].join("\n");

export const tableOf = (metadata = METADATA, volts = 3) => currentTable(parseMetadata(metadata).ranges, volts);

/** A stream of `count` words, whose other fields `fields` gives. */
export function words(count: number, fields: (sample: number) => number): Buffer {
  return Buffer.from(Int32Array.from({ length: count }, (_, sample) => fields(sample) | ((sample % 64) << 18)).buffer);
}
