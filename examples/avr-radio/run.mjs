import { launch } from "../emulation/launch.mjs";

await launch("avr-radio");
