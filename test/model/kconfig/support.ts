import { readProductLine } from "../../../src/model/kconfig/bridge.js";
import { scratchFile } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";

const hasKconfiglib = await readProductLine(scratchFile("Kconfig", "")).then(Boolean, () => false);

/** Like `itWith`, for tests that need Kconfiglib too. */
export const itWithKconfig = (...tools: string[]) => itWith(...tools, ...(hasKconfiglib ? [] : ["python3-kconfiglib"]));
