import { InvalidArgumentError } from "commander";
import { wholeNumber } from "./options.js";

const MAX_PORT = 65_535;

export function httpPort(text: string): number {
  const number = wholeNumber(0)(text);
  if (number > MAX_PORT) throw new InvalidArgumentError(`It must be at most ${MAX_PORT}.`);
  return number;
}
