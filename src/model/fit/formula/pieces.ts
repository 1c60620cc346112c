import { at, range } from "../../../core/arrays.js";
import type { Design } from "../../design.js";
import { Curve } from "./curve.js";
import type { Factor, Indicator, Packets, Term } from "./factor.js";
import { LINEAR } from "./shapes.js";

/** A part of a formula that nodes can express: where all indicators hold, a multiple of a coefficient times the curves. */
export interface FormulaPiece {
  coefficient: number;
  multiple: number;
  /** The deviation of the true multiple from that one. */
  uncertainty: number;
  indicators: Indicator[];
  curves: Curve[];
}

/** The deviation of a count of packets from its mean slope: that of a uniform distribution. */
const SAWTOOTH = 1 / Math.sqrt(12);

/** dfatool's formulas cannot round, so that each packet becomes a step. Past the measured lengths they become a slope. */
function stepsOf(piece: FormulaPiece, { parameter, constant: size, header }: Packets, design: Design): FormulaPiece[] {
  const { levels } = at(design.columns, parameter);
  const minPackets = Math.min(Math.ceil((Number(levels[0]) + header) / size), 1);
  const maxPackets = Math.ceil((Number(levels.at(-1)) + header) / size);
  const step = (indicator: Indicator, share: number, ...curves: Curve[]): FormulaPiece => ({
    ...piece,
    multiple: piece.multiple * share,
    uncertainty: piece.uncertainty * share,
    indicators: [...piece.indicators, indicator],
    curves: [...piece.curves, ...curves],
  });
  const after = (packets: number): Indicator => ({ kind: "above", parameter, constant: packets * size - header });
  return [
    ...(minPackets > 0 ? [step({ kind: "set", parameter, constant: 0 }, minPackets)] : []),
    ...range(maxPackets - minPackets).map((more) => step(after(minPackets + more), 1)),
    step(after(maxPackets), 1 / size, new Curve(parameter, LINEAR, 0)),
    {
      ...step(after(maxPackets), (header + (size - 1) / 2) / size - maxPackets),
      uncertainty: piece.multiple * SAWTOOTH,
    },
  ];
}

function times(piece: FormulaPiece, factor: Factor, design: Design): FormulaPiece[] {
  if (factor.kind === "packets") return stepsOf(piece, factor, design);
  if (factor.kind === "curve") return [{ ...piece, curves: [...piece.curves, factor] }];
  return [{ ...piece, indicators: [...piece.indicators, factor] }];
}

export function piecesOf(terms: readonly Term[], design: Design): FormulaPiece[] {
  return terms.flatMap((term, coefficient) =>
    term.reduce<FormulaPiece[]>(
      (pieces, factor) => pieces.flatMap((piece) => times(piece, factor, design)),
      [{ coefficient, multiple: 1, uncertainty: 0, indicators: [], curves: [] }],
    ),
  );
}
