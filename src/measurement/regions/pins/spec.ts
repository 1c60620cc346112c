import { UsageError, WattomataError } from "../../../core/errors.js";
import { didYouMean } from "../../../core/suggest.js";
import type { TraceHeader } from "../../trace/types.js";

export interface Pin {
  channel: string;
  /** Its place in a sample's digital levels. */
  bit: number;
  /** Missing unless the user has stated it. */
  activeHigh?: boolean;
}

/** An activity that runs while `pin` is active, or from a pulse of `pin` to one of `stop`. */
export interface PinActivity {
  name: string;
  pin: Pin;
  stop?: Pin;
}

export interface StatePins {
  /** The lowest bit first. */
  pins: Pin[];
  names: string[];
}

const MAX_STATE_PINS = 8;

function parsePin(text: string, { channels, source }: TraceHeader): Pin {
  const plain = text.trim();
  const [, name = plain, level] = (channels.includes(plain) ? null : /^(.+):(high|low)$/is.exec(plain)) ?? [];
  const alike = channels.filter((channel) => channel.toLowerCase() === name.toLowerCase());
  const channel = channels.includes(name) ? name : alike.length === 1 ? alike[0] : undefined;
  if (channel !== undefined) {
    return { channel, bit: channels.indexOf(channel), activeHigh: level ? /high/i.test(level) : undefined };
  }
  throw new WattomataError(`there is no digital channel "${name}"`, {
    place: { file: source },
    nextStep:
      channels.length > 0
        ? didYouMean(name, channels)
        : 'It has none. Make one of a voltage with --digital "M=CH3 > 1.6".',
  });
}

/** Reads `D1=sense`, `D1:low=sense`, `D1..D2=sense`, or `D1` for an activity of that name. */
export function parsePinActivity(text: string, trace: TraceHeader): PinActivity {
  const [, pins = text, name] = /^(.*)=([^=]*)$/s.exec(text) ?? [];
  const [first = "", second, third] = pins.split("..");
  if (first.trim() === "" || name?.trim() === "" || third !== undefined) {
    throw new UsageError(`--pin "${text}" is not a channel and a name`, {
      nextStep: "Write it like D1=sense, D1:low=sense, or D1..D2=sense for a start and a stop pulse.",
    });
  }
  const pin = parsePin(first, trace);
  return { name: name?.trim() ?? pin.channel, pin, stop: second === undefined ? undefined : parsePin(second, trace) };
}

/** Reads `D0,D1=sleep,idle,rx,tx`. A number without a name is called like `state5`. */
export function parseStatePins(text: string, trace: TraceHeader): StatePins {
  const [, list = text, named = ""] = /^(.*)=([^=]*)$/s.exec(text) ?? [];
  const pins = list.split(",").map((pin) => parsePin(pin, trace));
  const given = named.split(",").map((name) => name.trim());
  const isDistinct = new Set(pins.map(({ bit }) => bit)).size === pins.length;
  if (!isDistinct || pins.length > MAX_STATE_PINS || given.length > 2 ** pins.length) {
    throw new UsageError(
      `--state-pins "${text}" needs up to ${MAX_STATE_PINS} different pins, and at most one name for each number that they spell`,
      { nextStep: "Write it like D0,D1=sleep,idle,rx,tx, with the lowest bit first." },
    );
  }
  return { pins, names: Array.from({ length: 2 ** pins.length }, (_, code) => given[code] || `state${code}`) };
}
