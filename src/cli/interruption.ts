import { WattomataError } from "../core/errors.js";

/**
 * A signal that fires on Ctrl-C or a request to end, so that work can stop in good order. Its reason is an error with
 * `nextStep`. A second Ctrl-C ends the process at once.
 */
export function interruption(nextStep?: string): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.once(name, () => controller.abort(new WattomataError("interrupted", { nextStep })));
  }
  return controller.signal;
}
