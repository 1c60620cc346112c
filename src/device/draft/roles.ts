import { snakeCase, wordsOf } from "./names.js";

/** What a function is for, going by its name. */
export type CallRole =
  | { kind: "init" | "deinit" | "reset" | "wake" | "work" | "setter" | "getter" | "other" }
  | { kind: "enter" | "leave"; state: string }
  | { kind: "unwanted"; reason: string };

const UNWANTED: ReadonlyArray<[pattern: RegExp, reason: string]> = [
  [
    /(?:^|_)(?:format|mass_erase|chip_erase|erase_(?:all|chip)|otp|fuses?|dfu|bootloader|migrate|remove|rename|factory)(?:_|$)/,
    "they may destroy data",
  ],
  [/(?:^|_)(?:persist|recalibrat\w+|nvm|(?:save|store)_(?:settings|config))(?:_|$)/, "they change stored settings"],
  [/^set_(?:(?:tx|rx)_(?:with|duty|cw|infinite)(?:_|$)|cad$|fs$)/, "their radio modes need states of their own"],
  [
    /(?:^|_)(?:read|write|get|set|modify)_(?:regs?|registers?)\d*(?:_(?!mode)|$)|(?:^|_)reg_(?:read|write)/,
    "they access single registers",
  ],
  [/(?:^|_)(?:print|dump|debug|sprintf)(?:_|$)/, "they print"],
  [
    /^(?:on_|register_|(?:at|de)tach_)|_(?:callback|cb|handler)$|^set_(?:pins?|spi|i[23]c|wire)(?:_|$)/,
    "they belong under codegen.setup",
  ],
];

const LOW_POWER: ReadonlyArray<[pattern: RegExp, state: string]> = [
  [/deep_?(?:sleep|power_?down)|hibernate/, "DEEP_SLEEP"],
  [/power_?(?:down|off)|shut_?down/, "POWER_DOWN"],
  [/(?:^|_)(?:sleep|suspend)(?:_|$)/, "SLEEP"],
];

const ROLES: ReadonlyArray<[pattern: RegExp, role: CallRole]> = [
  [
    /^(?:is|has|was|can)_|available|_(?:ready|busy|size|status)$(?<!set_.*)|^(?:peek|tell|test_\w+)$|rssi|snr/,
    { kind: "getter" },
  ],
  [/^get_.*(?:data|raw|temp|press|humid|accel|gyro|sample|measure|result|fifo)/, { kind: "work" }],
  [/(?:^|_)get(?:_|$)|_tell$/, { kind: "getter" }],
  [/^(?:de_?init\w*|uninit|end|unmount|close|destroy|delete|free|del)$/, { kind: "deinit" }],
  [/^(?:init|initiali[sz]e|begin|setup|mount|open|create|new|probe)$|^init_(?:device|chip|sensor)$/, { kind: "init" }],
  [/^(?:set_)?(?:soft_?|sw_|hard_?|hw_)?reset$/, { kind: "reset" }],
  [
    /wake_?(?:up)?$|power_?(?:up|on)|resume|^(?:exit|leave|release)_|^(?:(?:set|enter|go|to)_)?(?:mode_)?(?:standby|idle)(?:_mode)?$/,
    { kind: "wake" },
  ],
  [
    /^(?:start_(?:listening|rx|receiv\w*)|listen|rx_?(?:on|start|enable)|(?:set_)?(?:mode_)?rx(?:_mode)?)$/,
    { kind: "enter", state: "RX" },
  ],
  [/^set_(?:mode_)?tx(?:_mode)?$/, { kind: "enter", state: "TX" }],
  [/^(?:stop_(?:listening|rx|receiv\w*)|rx_?(?:off|stop|disable))$/, { kind: "leave", state: "RX" }],
  [/^(?:turn_|switch_)?on$/, { kind: "enter", state: "ON" }],
  [/^(?:turn_|switch_)?off$/, { kind: "leave", state: "ON" }],
];

const SETTER = /(?:^|_)(?:set|config|configure|enable|disable|select)(?:_|$)/;
/** Unlike `set_sleep_time`. */
const ENTERS_LOW_POWER = /(?:sleep|suspend|hibernate|down|off)(?:_mode)?$/;
const WORK =
  /(?:^|_)(?:read|write|send|transmit|tx|receive|recv|measure|measurement|sample|convert|trigger|erase|program|sync|flush|transfer|draw|refresh|update|clear|scan|fetch)(?:_|$)/;

export function isLowPower(state: string): boolean {
  return LOW_POWER.some(([, name]) => name === state);
}

/** In snake case. `data_rate_set` becomes `set_data_rate`. */
export function withVerbFirst(name: string): string {
  return snakeCase(name).replace(/^(.+)_([gs]et)$/, "$2_$1");
}

/** Whether `others` has `words` with `verb` for `own`. After a leading verb, it may leave words out: one stop ends several starts. */
function hasCounterpart(words: readonly string[], own: string, verb: string, others: ReadonlySet<string>): boolean {
  const shorter = words[0] === own ? words.slice(2).map((_, index) => [own, ...words.slice(index + 2)]) : [];
  return [words, ...shorter].some((list) => others.has(list.map((word) => (word === own ? verb : word)).join("_")));
}

/**
 * The role of a function, from its name without the driver's prefix. `others` are the names of all, with the verb first.
 * `takesData` says that it takes a number or a buffer, so that `set_sleep` sets a time and `receive` reads a packet.
 */
export function roleOf(name: string, others: ReadonlySet<string>, takesData: boolean): CallRole {
  const text = withVerbFirst(name);
  const reason = UNWANTED.find(([pattern]) => pattern.test(text))?.[1];
  if (reason) return { kind: "unwanted", reason };
  if (text.startsWith("get_") && others.has(text.replace("get", "set"))) return { kind: "getter" };
  if (/^begin_./.test(text) && !others.has(text.replace("begin", "end"))) return { kind: "init" };
  const role = ROLES.find(([pattern]) => pattern.test(text))?.[1];
  if (role) return role;
  const lowPower = LOW_POWER.find(([pattern]) => pattern.test(text))?.[1];
  if (lowPower && !(SETTER.test(text) && (takesData || !ENTERS_LOW_POWER.test(text))))
    return { kind: "enter", state: lowPower };
  if (text === "receive" && !takesData) return { kind: "enter", state: "RX" };
  for (const [opens, closes, suffix] of [
    ["start", "stop", "RUNNING"],
    ["open", "close", "OPEN"],
  ] as const) {
    const words = wordsOf(text);
    const verb = words.find((word) => word === opens || word === closes);
    if (!verb || !hasCounterpart(words, verb, verb === opens ? closes : opens, others) || text.includes("pipe"))
      continue;
    const state = [...words.filter((word) => word !== verb), suffix].join("_").toUpperCase();
    return { kind: verb === opens ? "enter" : "leave", state };
  }
  return { kind: SETTER.test(text) ? "setter" : WORK.test(text) ? "work" : "other" };
}

/** The state that a constant such as SENSOR_SLEEP_MODE names. A single measurement ends by itself, and has none. */
export function stateOfMode(ownName: string): string | undefined {
  const text = snakeCase(ownName)
    .replace(/(?:^|_)(?:(?:power|pwr|op)_?)?mode(?=_|$)/, "")
    .replace(/^_/, "");
  if (/forced|single|one_?shot/.test(text)) return undefined;
  return LOW_POWER.find(([pattern]) => pattern.test(text))?.[1] ?? text.toUpperCase();
}
