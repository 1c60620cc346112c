import { messageOf, WattomataError } from "../../src/core/errors.js";

/** Loads a package with native code only when a meter needs it, so that its absence harms nothing else. */
export async function loadNative<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    throw new WattomataError(`the package "${name}" cannot be loaded: ${messageOf(error).split("\n")[0]}`, {
      nextStep: `Run "npm install ${name}" where Wattomata is installed. Ports given as tcp://host:port work without it.`,
    });
  }
}
