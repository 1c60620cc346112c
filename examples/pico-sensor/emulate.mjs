import { launch } from "../emulation/launch.mjs";

await launch("pico-sensor");
