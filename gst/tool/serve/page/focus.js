// The sharpness, and the best that it has been.

import { NONE, find, setText } from "./dom.js";

/** @typedef {import("./types.js").State} State */

let best = 0;
let atMarkers = false;

export function forgetBest() {
  best = 0;
}

/** @param {State} state */
function describe(state) {
  if (state.sharpness === null)
    return "No edge stands out from the noise.";
  return `Turn the lens for the highest figure ${
    atMarkers ? "at the markers" : "in the whole picture"}. The best was ${
    best.toFixed(0)}.`;
}

/**
 * @param {State} state
 * @param {boolean} isCurrent
 */
export function showFocus(state, isCurrent) {
  const now = isCurrent && state.sharpness !== null
    ? 100 * state.sharpness : null;

  // The figures of two regions cannot be compared.
  if (state.sharpnessAtMarkers !== atMarkers)
    forgetBest();
  atMarkers = state.sharpnessAtMarkers;
  best = Math.max(best, now || 0);

  const full = Math.max(100, best);

  setText(find("#sharpness"), now === null ? NONE : now.toFixed(0));
  find("#gauge-now").style.width = `${100 * (now || 0) / full}%`;
  find("#gauge-best").style.left = `${100 * best / full}%`;
  setText(find("#focus-hint"), isCurrent ? describe(state) : "");
}

find("#reset-best").addEventListener("click", forgetBest);
