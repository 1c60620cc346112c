import { createRequire } from "node:module";
import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
import drawSvg from "svg-to-pdfkit";

/** PDF's own fonts lack characters such as Ω and ≤. */
function fontFile(bold: boolean): string {
  return createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/DejaVuSans${bold ? "-Bold" : ""}.ttf`);
}

/** One page of the drawing's size, with its text as text. */
export function pdfOfSvg(svg: string, { width, height }: { width: number; height: number }): Promise<Uint8Array> {
  // A fixed date keeps the file the same for the same plot.
  const info = { Creator: "Wattomata", CreationDate: new Date(0) };
  const document = new PDFDocument({ size: [width, height], margin: 0, font: fontFile(false), info });
  drawSvg(document, svg, 0, 0, { width, height, assumePt: true, fontCallback: (_, bold) => fontFile(bold) });
  document.end();
  return buffer(document);
}
