import { spawn } from "node:child_process";
import { once } from "node:events";
import { Duplex } from "node:stream";
import type { Link } from "../../../drivers/link.js";
import { duplexLink } from "../../../drivers/transports/duplex.js";
import { messageOf, WattomataError } from "../../core/errors.js";

/** An RTT client gets this long to let go of its debug probe. */
const EXIT_WAIT_MS = 2000;

/** Starts a program whose standard input and output are the board's serial line. What it prints as errors is shown. */
export async function programLink([program = "", ...args]: readonly string[], folder: string): Promise<Link> {
  try {
    const child = spawn(program, args, { cwd: folder, stdio: ["pipe", "pipe", "inherit"] });
    await once(child, "spawn");
    const exited = new Promise((resolve) => child.on("exit", resolve));
    const line = Duplex.from({ readable: child.stdout, writable: child.stdin });
    child.on("error", (error) => line.destroy(error));
    child.on("close", (status, signal) => line.destroy(new Error(`it ended with ${status ?? signal}`)));
    return duplexLink(program, line, async () => {
      const force = setTimeout(() => child.kill("SIGKILL"), EXIT_WAIT_MS);
      child.kill();
      await exited;
      clearTimeout(force);
      line.destroy();
    });
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new WattomataError(
      `"${program}" ${isMissing ? "was not found" : `cannot be started (${messageOf(error)})`}`,
      {
        nextStep: "Install it, or check board.program in the bench file.",
      },
    );
  }
}
