// A card with plots for each of the first targets, and a table of the rest.

import { NONE, find, instantiate, setChip, setText } from "./dom.js";
import { drawPlot } from "./plot.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").State} State */
/** @typedef {import("./types.js").Status} Status */
/** @typedef {import("./types.js").Target} Target */

/**
 * @typedef {object} Card
 * @property {HTMLElement} element
 * @property {?Point[]} points Null until the server has sent its past.
 * @property {number} seen When its target was last listed, in milliseconds.
 */

const MAX_CARDS = 8; // the server's limit
const KEPT = 20000; // milliseconds for which a lost target keeps its card
const KEPT_IN_A_CROWD = 2000;
const AMBIGUOUS = 0.05;

/** @type {Record<string, {scale: number, digits: number}>} */
const UNITS = {
  "deg/s": { scale: 180 / Math.PI, digits: 2 },
  "rpm": { scale: 30 / Math.PI, digits: 2 },
  "rad/s": { scale: 1, digits: 4 },
};

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** @type {Map<string, Card>} The oldest first. */
const cards = new Map();
let framesPlotted = 0;

/** @param {string} name */
function removeCard(name) {
  const card = cards.get(name);

  if (card)
    card.element.remove();
  cards.delete(name);
}

/** @param {string} name */
function addCard(name) {
  const element = instantiate("#card");

  if (cards.size === MAX_CARDS)
    removeCard([...cards.keys()][0]);
  cards.set(name, { element, points: null, seen: performance.now() });
  setText(find(".name", element), `Target ${name}`);
  find("#cards").append(...[...cards].sort(([a], [b]) => byName(a, b)).map(
    ([, card]) => card.element));
}

/** @param {Target[]} targets */
function chooseCards(targets) {
  const names = targets.map(target => target.name).sort(byName);
  const waiting = names.filter(name => !cards.has(name));
  const patience =
    cards.size + waiting.length > MAX_CARDS ? KEPT_IN_A_CROWD : KEPT;

  for (const [name, card] of cards) {
    if (names.includes(name))
      card.seen = performance.now();
    else if (performance.now() - card.seen > patience)
      removeCard(name);
  }
  waiting.slice(0, MAX_CARDS - cards.size).forEach(addCard);
}

export function forgetTargets() {
  [...cards.keys()].forEach(removeCard);
}

/** The query that asks for the points that the cards lack. */
export function askForPlots() {
  const whole = [...cards.values()].every(card => card.points);
  const query = new URLSearchParams({ after: `${whole ? framesPlotted : 0}` });

  [...cards.keys()].forEach((name, i) => query.set(`plot${i}`, name));
  return query;
}

/**
 * The points within the span, and since time last ran backwards.
 * @param {Point[]} points
 * @param {number} span
 */
function trim(points, span) {
  let first = points.length - 1;

  while (first > 0 && points[first - 1][0] <= points[first][0] &&
      points[points.length - 1][0] - points[first - 1][0] <= span)
    first--;
  return points.slice(first);
}

/**
 * @param {State} state
 * @param {URLSearchParams} query What it answers.
 */
export function takeTargets(state, query) {
  const isWhole = query.get("after") === "0";

  state.plots.forEach((points, i) => {
    const card = cards.get(query.get(`plot${i}`) || "");
    const earlier = isWhole ? [] : card && card.points;

    if (card && earlier)
      card.points = trim(earlier.concat(points), state.span);
  });
  framesPlotted = state.frames;
  chooseCards(state.targets);
}

/**
 * Rounded up, so that it never reads as 0.
 * @param {?number} sigma
 * @param {number} scale
 * @param {number} digits
 */
function formatSigma(sigma, scale, digits) {
  return sigma === null ? "" : `± ${
    (Math.ceil(sigma * scale * 10 ** digits) / 10 ** digits).toFixed(digits)} `;
}

/** @param {Target} target */
function listRemarks(target) {
  return [
    target.relativeTo && `relative to ${target.relativeTo}`,
    target.aliased && "may be aliased",
    target.ambiguity > AMBIGUOUS && "ambiguous",
  ].filter(Boolean);
}

/**
 * @param {HTMLElement} element A card or a row.
 * @param {Target | undefined} target
 * @param {string} unit
 */
function showReadings(element, target, unit) {
  const { scale, digits } = UNITS[unit];
  const rate = [NONE, ""];
  const distance = [NONE, ""];

  if (target && target.rate !== null) {
    rate[0] = (target.rate * scale).toFixed(digits);
    rate[1] = formatSigma(target.rateSigma, scale, digits) + unit;
  }
  if (target && target.distance !== null) {
    distance[0] = target.distance.toFixed(4);
    distance[1] = `${formatSigma(target.distanceSigma, 1, 4)}m`;
  }
  setText(find(".rate", element), rate[0]);
  setText(find(".rate-sigma", element), rate[1]);
  setText(find(".distance", element), distance[0]);
  setText(find(".distance-sigma", element), distance[1]);
  element.classList.toggle("unmeasured",
    !target || target.state !== "tracking");
}

/**
 * @param {HTMLElement} chip
 * @param {Target | undefined} target
 * @param {Status} status
 */
function showTrackState(chip, target, status) {
  if (status !== "live" && status !== "ended")
    setChip(chip, "no data", "");
  else if (!target)
    setChip(chip, "lost", "bad");
  else if (status === "ended")
    setChip(chip, `${target.state} at the end`, "");
  else
    setChip(chip, target.state, target.state === "tracking" ? "good" : "doubt");
}

/**
 * @param {Card} card
 * @param {number} span
 * @param {string} unit
 */
function drawPlots({ element, points }, span, unit) {
  const { top, bottom } = element.getBoundingClientRect();
  const [rate, distance] = element.querySelectorAll("canvas");

  if (!points || bottom < -innerHeight / 2 || top > 1.5 * innerHeight)
    return;

  // The first seconds, or a short video, get a shorter axis.
  const age = points.length ? points[points.length - 1][0] - points[0][0] : 0;
  const shown = [span / 4, span / 2].find(part => part >= age) || span;

  drawPlot(rate, points,
    { value: 1, sigma: 2, raw: 3, scale: UNITS[unit].scale }, shown);
  drawPlot(distance, points, { value: 4, scale: 1 }, shown);
}

function addRow() {
  const row = find("#rows").appendChild(instantiate("#row"));

  find("button", row).addEventListener("click", () => {
    const name = find(".name", row).textContent || "";

    if (!cards.has(name))
      addCard(name);
  });
  return row;
}

/**
 * @param {Target[]} others
 * @param {number} unlisted
 * @param {string} unit
 */
function showTable(others, unlisted, unit) {
  const rows = find("#rows").children;

  find("#others").hidden = others.length === 0;
  setText(find("#others-title"), `${others.length} more${
    unlisted ? `, and ${unlisted} that only the records have` : ""}`);
  while (rows.length > others.length)
    rows[others.length].remove();
  others.sort((a, b) => byName(a.name, b.name)).forEach((target, i) => {
    const row = /** @type {HTMLElement} */ (rows[i]) || addRow();
    const state = target.state === "tracking" ? [] : [target.state];

    setText(find(".name", row), target.name);
    setText(find(".remarks", row),
      [...state, ...listRemarks(target)].join(", "));
    find("button", row).setAttribute("aria-label", `Plot ${target.name}`);
    showReadings(row, target, unit);
  });
}

/** @param {number} markers */
function explainNoTargets(markers) {
  if (markers === 0)
    return "No marker is in view.";
  return `${markers === 1 ? "A marker is in view, but has" :
    `${markers} markers are in view, but have`} no pose. Check the board and ` +
    "the calibration, and that any --relative-to target is in view.";
}

/**
 * @param {State} state
 * @param {Status} status
 * @param {string} unit
 */
export function showTargets(state, status, unit) {
  const isCurrent = status === "live" || status === "ended";
  const targets = isCurrent ? state.targets : [];

  for (const [name, { element }] of cards) {
    const target = targets.find(candidate => candidate.name === name);

    showReadings(element, target, unit);
    showTrackState(find(".state", element), target, status);
    setText(find(".remarks", element),
      target ? listRemarks(target).join(", ") : "");
  }
  showTable(targets.filter(target => !cards.has(target.name)), state.unlisted,
    unit);
  setText(find("#no-targets"),
    isCurrent ? explainNoTargets(state.markers) : "Nothing is being measured.");
  find("#no-targets").hidden = cards.size > 0;
  find("#legend").hidden = cards.size === 0;
  find("#size-hint").hidden = state.sizesGiven;
  cards.forEach(card => drawPlots(card, state.span, unit));
}
