// Stands in for flashing a board and for `wattomata record`.
import { readFileSync } from "node:fs";
import { createMeter } from "../../../drivers/create.js";
import { recordTrace } from "../../../drivers/record.js";
import { print } from "../../../src/cli/terminal.js";
import { silent } from "../../../src/core/observer.js";
import { writeWhole } from "../../../src/core/output.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { Atmega328p } from "../../avr-radio/emulator/atmega328p.js";
import { nodeLoad } from "./node-load.js";

const DURATION_S = 4.08;

export async function main([hexFile, name]: string[]): Promise<void> {
  if (hexFile === undefined || name === undefined) throw new Error("usage: node record.mjs FIRMWARE.hex NAME");
  const chip = new Atmega328p(readFileSync(hexFile, "utf8"));
  const meter = createMeter({ type: "ppk2", voltage_V: 3 }, silent, simulatedPpk2(nodeLoad(chip)));
  await recordTrace(meter, `${name}.wtrace`, { duration_s: DURATION_S });
  await writeWhole(`${name}.log`, chip.takeSent());
  print(`${name}.wtrace has ${DURATION_S} s from a simulated PPK2, and ${name}.log the emulated board's UART`);
}
