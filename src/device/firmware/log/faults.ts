import { WattomataError } from "../../../core/errors.js";
import { formatCall } from "../../automaton/call-text.js";
import { placeFinder } from "../../automaton/places.js";
import type { Automaton, Call } from "../../automaton/types.js";
import type { Program } from "../program.js";
import type { BoardMessage } from "./protocol.js";

const NEXT_STEPS = {
  "stale-firmware": "Build and flash the firmware again, and check that the flash command reaches this board.",
  "board-reset": "Check the board's supply and its watchdog timer, and that no call crashes.",
  "batch-broken": "Check the serial cable and the baud rate, and that no other program uses the port.",
  "timer-fault": "Check that the port's timer counts on across its overflows, and that the driver leaves it alone.",
} as const;

/** A fault that invalidates a batch. Stale firmware needs flashing; after the others, another try may work. */
export class BoardFault extends WattomataError {
  constructor(
    readonly code: keyof typeof NEXT_STEPS,
    reason: string,
  ) {
    super(reason, { nextStep: NEXT_STEPS[code] });
  }
}

/** A call returned something else than `codegen.expect` says. Another try would only hide that. */
export class CallFailure extends WattomataError {
  constructor(automaton: Automaton, call: Call, returned: number | undefined) {
    const expected = automaton.transitions.get(call.call)?.expect?.anyOf ?? [];
    const list = expected.map(({ operator, operand }) => (operator === "==" ? operand : `${operator} ${operand}`));
    super(`${formatCall(call)} returned ${returned ?? "another value"}, where ${list.join(" or ")} is expected`, {
      place: placeFinder(automaton)(["transition", call.call], "key"),
      nextStep:
        "Look the value up in the driver's header, and check the wiring, the callbacks and the calls before it.",
    });
  }
}

export function formatPlanId(id: number): string {
  return id.toString(16).padStart(6, "0");
}

/** Throws unless `message` comes from that image of `program`. */
export function checkFirmware(program: Program, image: number, message: BoardMessage): void {
  if (message.plan !== program.id) {
    const [found, wanted] = [message.plan, program.id].map(formatPlanId);
    throw new BoardFault("stale-firmware", `the board runs stale firmware: its plan is ${found}, not ${wanted}`);
  }
  if (message.kind !== "step" && message.image !== image) {
    throw new BoardFault("stale-firmware", `the board runs stale firmware: image ${message.image}, not ${image}`);
  }
}
