import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import { packagePath } from "../../core/package-path.js";
import { type Child, type Markup, markup, trusted } from "../markup.js";
import { pack } from "./pack.js";

const FONT = "@fontsource-variable/inter/files/inter-latin-wght-normal.woff2";
const BOLT = "M13.5 2 5 13.5h6L9.5 22 19 9.5h-6.2Z";

export const BRAND = markup`<span class="brand"><svg viewBox="0 0 24 24" aria-hidden="true"><path d="${BOLT}"/></svg><span>Wattomata</span></span>`;
export const THEME_BUTTON = markup`<button type="button" id="theme" class="scripted" aria-label="Switch between light and dark" title="Switch between light and dark"></button>`;
export const SIMULATED_BADGE = markup`<span class="badge" title="No hardware was measured.">Simulated data</span>`;

export interface PageParts {
  /** The name of the page's `*.browser.ts`. */
  bundle: "report" | "viewer";
  title: string;
  body: Child;
  /** Each member is packed into an element of its own. */
  data?: object;
  /** Lets the page talk to the server that it came from. */
  served: boolean;
}

async function styles(bundle: string): Promise<string> {
  const font = await readFile(createRequire(import.meta.url).resolve(FONT), "base64");
  const face = `@font-face{font-family:Inter;font-weight:100 900;src:url(data:font/woff2;base64,${font})}`;
  return face + (await readFile(packagePath("dist", "browser", `${bundle}.css`), "utf8"));
}

function dataBlocks(data: object): Markup[] {
  return Object.entries(data)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => {
      const text = gzipSync(pack(value)).toString("base64");
      return markup`<script type="application/octet-stream" id="data-${name}">${trusted(text)}</script>\n`;
    });
}

/** The whole page in one text. Its policy lets it run no script but its own, and load nothing from elsewhere. */
export async function wrapDocument({ bundle, title, body, data = {}, served }: PageParts): Promise<string> {
  const script = await readFile(packagePath("dist", "browser", `${bundle}.js`), "utf8");
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; font-src data:; base-uri 'none'; form-action 'none'`;
  const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="${BOLT}" fill="#d55e00"/></svg>`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}${served && "; connect-src 'self'"}">
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<title>${title} · Wattomata</title><link rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}">
<style>${trusted(await styles(bundle))}</style></head>
<body${served && markup` data-served`}>${body}
${dataBlocks(data)}<script>${trusted(script)}</script>
</body></html>
`.source;
}
