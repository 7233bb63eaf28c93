// What is known of the camera, and what is not.

import { capitalize, find, setChip, setList, setText } from "./dom.js";

/** @typedef {import("./types.js").Camera} Camera */

const DOUBTS = {
  assumed: "The lens is a guess, so distances and tilts are rough.",
  learning: "The lens is not known well yet, so distances and tilts are rough.",
  known: "",
};

/** @param {Camera} camera */
function describeDoubts(camera) {
  const shutter = camera.readoutKnown ? "" :
    "A rolling shutter is not corrected until its readout time is known.";

  return `${DOUBTS[camera.state]} ${shutter}`.trim();
}

/**
 * @param {Camera | undefined} camera
 * @param {boolean} isLive
 */
export function showCamera(camera, isLive) {
  setChip(find("#camera-origin"), camera ? camera.origin : "not seen yet",
    camera && camera.state === "known" ? "good" : "doubt");
  setList(find("#camera-facts"), ["dt", "dd"], (camera ? camera.facts : []).map(
    (text, i) => i % 2 ? text.replace("+-", "±") : capitalize(text)));
  setText(find("#camera-doubts"), camera ? describeDoubts(camera) : "");
  setText(find("#camera-advice"), camera && isLive ? camera.advice : "");
  setText(find("#why-no-file"), camera && camera.whyNoFile
    ? `There is nothing to save yet: ${camera.whyNoFile}.` : "");
}
