import { expect, it } from "vitest";
import { asWord } from "../../src/cli/print/shell.js";
import { runProgram } from "../support/command.js";
import { itWith } from "../support/tools.js";

itWith("sh")("keeps any path as text in a POSIX shell", async () => {
  const paths = ["out/radio", "my runs", "it's $HOME", '`echo a`"\\'];
  const { out } = await runProgram("sh", [
    "-c",
    `printf '%s\\n' ${paths.map((path) => asWord(path, "linux")).join(" ")}`,
  ]);
  expect(out).toBe(`${paths.join("\n")}\n`);
});

it("quotes a Windows path only where it must", () => {
  expect(["C:\\runs", "C:\\my runs"].map((path) => asWord(path, "win32"))).toEqual(["C:\\runs", '"C:\\my runs"']);
});
