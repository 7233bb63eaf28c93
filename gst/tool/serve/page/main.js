// Follows the server's state, and says whether it is live.

import { showCamera } from "./camera.js";
import { capitalize, find, setChip, setList, setText } from "./dom.js";
import { showFilter } from "./filter.js";
import { forgetBest, showFocus } from "./focus.js";
import { coverPicture, startPicture } from "./picture.js";
import { download, explain, poll, request } from "./request.js";
import {
  askForPlots, forgetTargets, showTargets, takeTargets,
} from "./targets.js";

/** @typedef {import("./types.js").State} State */
/** @typedef {import("./types.js").Status} Status */

const INTERVAL = 125; // milliseconds
const SILENCE = 2; // seconds, after which numbers are stale
const LONGEST_FRAME = 10; // seconds that a slow camera may take

/** @type {Record<Status, {label: string, tone: string, curtain: string}>} */
const STATUSES = {
  waiting: { label: "Starting", tone: "", curtain: "No picture yet" },
  live: { label: "Live", tone: "good", curtain: "" },
  ended: { label: "Ended", tone: "doubt", curtain: "The last frame" },
  stalled: { label: "No frames", tone: "bad", curtain: "No frames arrive" },
  lost: { label: "Disconnected", tone: "bad", curtain: "Not connected" },
};

const unit = /** @type {HTMLSelectElement} */ (find("#unit"));

/** @type {?State} */
let state = null;
let confirmed = 0; // when it was asked for, in milliseconds
let failure = "";

/** @returns {Status} */
function findStatus() {
  if (failure || (state && performance.now() - confirmed > 1000 * SILENCE))
    return "lost";
  if (!state || state.frames === 0)
    return "waiting";
  if (state.ended)
    return "ended";
  return state.age > Math.min(LONGEST_FRAME, SILENCE + 2 * state.interval)
    ? "stalled" : "live";
}

/** @param {Status} status */
function describeTrouble(status) {
  return {
    waiting: state ? "Waiting for the first frame. A file is first read " +
      "once, to learn its camera." : "",
    live: "",
    ended: "The input has ended. These are the values of its last frame, and " +
      "the downloads still work.",
    stalled: "The camera has stopped sending frames. Waiting for it.",
    lost: `${failure || "The connection is lost or slow"}. Trying again.`,
  }[status];
}

/** @param {State} current */
function describeHistory({ frames, history }) {
  const seconds = history.seconds < 120 ? `${history.seconds.toFixed(1)} s`
    : `${(history.seconds / 60).toFixed(1)} min`;

  return `${history.frames < frames ? "The last" : "All"} ${
    history.frames} frames, which go back ${seconds}. Only the newest ${
    history.limit / 1e6} MB are kept.`;
}

/** @type {Set<HTMLElement>} */
const downloading = new Set();
const downloads = /** @type {NodeListOf<HTMLButtonElement>} */ (
  document.querySelectorAll("[data-file]"));

/** @param {HTMLButtonElement} button */
async function save(button) {
  const problem = find(".error", button.closest("section") || document);

  downloading.add(button);
  setText(problem, "");
  await download(button.dataset.file || "").catch(
    error => setText(problem, `Not downloaded: ${explain(error)}.`));
  downloading.delete(button);
}

/**
 * @param {State} current
 * @param {Status} status
 */
function showDownloads(current, status) {
  const hasCalibration = current.camera && !current.camera.whyNoFile;

  setText(find("#history"),
    current.frames ? describeHistory(current) : "There are none yet.");
  for (const button of downloads)
    button.disabled = status === "lost" || downloading.has(button) ||
      !(button.id === "get-calibration" ? hasCalibration : current.frames);
}

function show() {
  const status = findStatus();
  const { label, tone, curtain } = STATUSES[status];

  document.body.dataset.status = status;
  setChip(find("#status"), label, tone);
  setText(find("#trouble"), describeTrouble(status));
  find("#trouble").dataset.tone = tone;
  coverPicture(curtain);
  if (!state)
    return;

  setText(find("#format"),
    state.width ? `${state.width} × ${state.height}` : "");
  showFocus(state, status === "live" || status === "ended");
  showCamera(state.camera, status === "live");
  showFilter(state.settings, status !== "lost" && status !== "ended");
  showDownloads(state, status);
  find("#warnings").hidden = state.warnings.length === 0;
  setList(find("#warning-list"), ["li"], state.warnings.map(capitalize));
  showTargets(state, status, unit.value);
}

async function refresh() {
  const asked = performance.now();
  const query = askForPlots();
  /** @type {State} */
  const next = await (await request(`state?${query}`)).json();

  if (!state || state.run !== next.run) {
    forgetTargets();
    forgetBest();
    unit.value = next.unit;
  }
  state = next;
  confirmed = asked;
  failure = "";
  takeTargets(next, query);
  show();
}

// A connection that is cut gives no error for a long time.
function watch() {
  if (performance.now() - confirmed > 1000 * SILENCE / 2)
    show();
}

for (const button of downloads)
  button.addEventListener("click", () => save(button));
document.addEventListener("visibilitychange", show);
setInterval(watch, 4 * INTERVAL);
startPicture();
poll(INTERVAL, refresh, error => {
  failure = capitalize(explain(error));
  show();
});
