import { launch } from "../emulation/launch.mjs";

await launch("own-firmware");
