import { WattomataError } from "../core/errors.js";

/** Windows sends SIGBREAK for Ctrl-Break, and SIGHUP when its console is closed. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"];
/** npm, `timeout` and a closing terminal deliver one request twice, and the meter's output must be off before we die. */
const REPEATS_IGNORED_MS = 3000;

/**
 * A signal that fires on Ctrl-C or a request to end, so that work can stop in good order. Its reason is an error with
 * `nextStep`. Another Ctrl-C some seconds later ends the process at once.
 */
export function interruption(nextStep?: string): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    controller.abort(new WattomataError("interrupted", { nextStep }));
    setTimeout(() => {
      for (const name of SIGNALS) process.off(name, interrupt);
    }, REPEATS_IGNORED_MS).unref();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  return controller.signal;
}
