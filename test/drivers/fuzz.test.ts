import fc from "fast-check";
import { expect, it } from "vitest";
import { parseTrigger } from "../../drivers/capture/trigger.js";
import { WattomataError } from "../../src/core/errors.js";
import { seededRandom } from "../../src/core/random.js";
import { steadyLoad } from "./support/load.js";
import { meterOn, take, valuesOf } from "./support/session.js";
import { SUBJECTS } from "./support/subjects.js";
import { Wire } from "./support/wire.js";

const BYTE_STREAMS = SUBJECTS.filter(
  ({ title, ports }) => ports.length > 0 || /^(sigrok|EnergyTrace|.* on USB)/.test(title),
);

it.each(BYTE_STREAMS)(
  "$title gives finite samples or an error of ours for a cut or a changed byte",
  async (subject) => {
    const random = seededRandom(1);
    for (let round = 0; round < 30; round++) {
      const wire = new Wire();
      const after = random.below(round % 3 === 0 ? 400 : 4000);
      if (round % 2) wire.loseBytes(after, 1 + random.below(30));
      else wire.changeByte(after, random.below(256));
      const device = subject.device(wire, steadyLoad(1e-3), { samplesPerRead: 50 });
      const { meter } = meterOn({ ...subject.settings, voltage: "3.3V", timeout: "200ms" }, device);
      const { chunks = [], error } = await meter.open().then(
        () => take(meter, 600),
        (fault) => ({ error: fault }),
      );
      if (error) expect(error).toBeInstanceOf(WattomataError);
      expect(valuesOf(chunks).every(Number.isFinite)).toBe(true);
    }
  },
);

it("gives a trigger or an error of ours for any text", () => {
  const piece = fc.oneof(fc.constantFrom("current", "log:", ">", "<", " ", "5", "mA", "D0", "rises"), fc.string());
  const outcome = (text: string) => {
    try {
      return parseTrigger(text).kind;
    } catch (error) {
      return error instanceof WattomataError ? "refused" : error;
    }
  };
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      expect(["pin", "current", "power", "log", "refused"]).toContain(outcome(pieces.join("")));
    }),
    { seed: 1 },
  );
});
