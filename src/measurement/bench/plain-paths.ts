import { mkdtemp, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, WattomataError } from "../../core/errors.js";
import type { CommandLine, Places } from "./command-line.js";

/** These paste a path into a shell's command, a Makefile or a script, where it is no longer text. */
const BUILD_TOOL =
  /(?:^|[/\\])(?:(?:g|n|mingw32-)?make|cmake|ninja|west|idf\.py|pio|platformio|arduino-cli|mspdebug|openocd|(?:ba|da|z)?sh|cmd)(?:\.exe)?$/i;
const ACTIVE = process.platform === "win32" ? /[$`';&#%!^()[\]{}]/ : /[\p{Cc}$`"'\\;&|<>#%*?()[\]{}]/u;

/** Gives a command the paths to use. */
export type PlacesFor = (command: CommandLine) => Places;

/**
 * No quoting survives make, CMake and a shell alike. So while `work` runs, a folder whose path they would act on has a
 * link with a plain name, which build tools get in its place.
 */
export async function withPlainPaths(places: Places, work: (placesFor: PlacesFor) => Promise<void>): Promise<void> {
  const odd = (["firmware", "bench"] as const).filter((name) => ACTIVE.test(places[name]));
  if (odd.length === 0) return work(() => places);
  const plain = { ...places };
  let links: string | undefined;
  try {
    try {
      links = await mkdtemp(join(tmpdir(), "wattomata-"));
      if (ACTIVE.test(links)) throw new Error("the temporary folder's path has such a character too");
      for (const name of odd) {
        plain[name] = join(links, name);
        await symlink(places[name], plain[name], "junction");
      }
    } catch (error) {
      throw new WattomataError(`build tools would act on a character of this path (${messageOf(error)})`, {
        place: { file: places[odd[0] ?? "bench"] },
        nextStep: "Use a folder whose path has only letters, digits, blanks, - and _.",
      });
    }
    await work((command) => (command.some((word) => BUILD_TOOL.test(word)) ? plain : places));
  } finally {
    // This removes the links, and not what they lead to.
    if (links) await rm(links, { recursive: true, force: true });
  }
}
