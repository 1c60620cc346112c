import { randomInt } from "node:crypto";

const MAX_TOKEN = 0xffff;

/** The tokens of a host's commands. They start anywhere, so that an answer to an earlier, killed host is not taken for ours. */
export class Tokens {
  /** That of the last command. */
  current = randomInt(MAX_TOKEN);

  next(): number {
    this.current = (this.current % MAX_TOKEN) + 1;
    return this.current;
  }
}
