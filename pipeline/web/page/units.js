// Lengths, which the server gives in millimetres, in the unit of the screen.

import { job } from "./job.js";

const INCH = 25.4, FINEST = 64, POUNDS_A_CUBIC_FOOT = 16.018463;

export const unit = () => job.options.output_units ?? "mm";

// `digits` are decimals of a millimetre. Inches that are whole 64ths are written as a tape measure has them.
export function shown(length, digits = 3, inUnit = unit()) {
  if (length == null) return "";
  if (inUnit !== "in") return String(+length.toFixed(digits));
  const inches = length / INCH;
  let [above, below] = [Math.round(inches * FINEST), FINEST];
  if (Math.abs(above / FINEST - inches) > 1e-4 || above % FINEST === 0) return String(+inches.toFixed(digits + 1));
  while (above % 2 === 0) [above, below] = [above / 2, below / 2];
  return `${Math.floor(above / below) || ""} ${above % below}/${below}`.trim();
}

export const sizeOf = (sides, inUnit = unit()) => `${sides.map((side) => shown(side, inUnit === "in" ? 2 : 1, inUnit)).join(" × ")} ${inUnit}`;

// One length, or four for left, bottom, right and top. A side that has none is the job's.
export function shownMargins(sides) {
  if (sides.every((side) => side == null)) return "";
  const all = sides.map((side, k) => shown(side ?? job.options.margins?.[k] ?? job.options.margin ?? 0));
  return new Set(all).size === 1 ? all[0] : all.join(", ");
}

export const densityUnit = () => (unit() === "in" ? "lb/ft³" : "kg/m³");

export const shownDensity = (density) => (density ? String(+(density / (unit() === "in" ? POUNDS_A_CUBIC_FOOT : 1)).toFixed(1)) : "");

// How far an arrow key moves a part, in millimetres.
export const keyStep = (isFine) => (unit() === "in" ? INCH / (isFine ? 16 : 2) : isFine ? 1 : 10);
