import { kind } from "./kind.js";

/** About automata, plans and firmware. */
export const DEVICE_WARNINGS = {
  "unknown-key": kind("An automaton has a key that Wattomata does not know, and ignores."),
  "unreachable-state": kind("No sequence of calls leads to a state, so it is not measured."),
  "not-in-enum": kind("A constant is missing from its parameter's enum, so models see it as text."),
  "call-races-interrupt": kind("An interrupt may end a state while the benchmark waits there to make a call."),
  "caret-is-xor": kind("A formula holds ^, which is exclusive or. A power is **."),
  "figure-without-unit": kind("A data-sheet figure has no unit, so it is read in µW, µs or pJ."),
  "split-number": kind("A number has a thousands separator or a decimal comma, and is read as something else."),
  "yaml-tag": kind("A value starts with !, which YAML takes for a tag and leaves out."),
  "unused-argument": kind("A call's C template does not use one of its arguments."),
  "unchecked-result": kind("A call's C template drops the result of an earlier statement, which could fail unnoticed."),
  "header-not-read": kind("A header that draft should follow is missing, or a part of it is not understood."),
  "call-never-made": kind("No run can make one of the calls, so it is not measured."),
  "unreachable-configurations": kind("No run reaches some configurations of the design, so they are left out."),
  "slow-plan": kind("Working out the plan may take minutes."),
  "no-reset-code": kind("The automaton has no code that resets the device between runs."),
  "negative-result": kind<{ call: string; returned: number; count: number }>(
    "A call returned a negative number, which in most drivers is an error code.",
  ),
  "coarse-timer": kind<{ calls: string[] }>("Some calls last only a few ticks of the board's timer."),
  "lost-log-lines": kind("Lines of the board's log were lost or damaged."),
  "interrupt-timed-out": kind("An interrupt did not come within its time limit, so the rest of its run was skipped."),
  "interrupt-already-fired": kind("An interrupt's condition held before the wait began, so its time is unknown."),
  "log-restarts": kind("The board started over in a saved log, and only the longest pass is decoded."),
  "log-incomplete": kind("A saved log ends before the plan does."),
};
