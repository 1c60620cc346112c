import { expect, it } from "vitest";
import { wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

it("checks every file, also after a faulty one", async () => {
  const withTarget = (state: string) => `states: [IDLE]\ntransition: { init: { dst: ${state} } }`;
  const cwd = scratchFolder({ "a.dfa": withTarget("IDEL"), "b.dfa": withTarget("IDLE") });
  expect(await wattomata(["check", "a.dfa", "b.dfa", "c.dfa"], cwd)).toEqual({
    status: 1,
    out: "b.dfa: 2 states, 1 call, 0 parameters, 0 warnings\n",
    err: expect.stringMatching(/^error: a\.dfa:2:28: unknown state "IDEL".*\nerror: c\.dfa: no such file/s),
  });
});
