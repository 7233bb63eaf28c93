// A plot over time, on a canvas whose CSS gives its size and colour.

/** @typedef {import("./types.js").Point} Point */

/**
 * @typedef {object} Series
 * @property {number} value The index in a point.
 * @property {number} [sigma]
 * @property {number} [raw]
 * @property {number} scale From the points' unit to the axis's.
 */

/**
 * @typedef {object} Axes
 * @property {(time: number) => number} x
 * @property {(value: number) => number} y
 */

const MARGIN = { left: 48, right: 2, top: 7, bottom: 18 }; // CSS pixels
const TICK_SPACING = 30;
const LEAST_RANGE = 1e-4; // as a share of the values

/**
 * The values at an index, in rising order.
 * @param {Point[]} points
 * @param {number | undefined} index
 */
function sorted(points, index) {
  const values = index ? points.map(point => point[index]) : [];

  return Float64Array.from(
    /** @type {number[]} */ (values.filter(Number.isFinite))).sort();
}

/**
 * All of the line, its usual band, and most of the unfiltered values.
 * @param {Point[]} points
 * @param {Series} series
 */
function findRange(points, series) {
  const values = sorted(points, series.value);
  const sigmas = sorted(points, series.sigma);
  const raws = sorted(points, series.raw);
  const band = 2 * (sigmas[sigmas.length >> 1] || 0);
  const outliers = Math.floor(raws.length / 20);
  let low = values[0] - band;
  let high = values[values.length - 1] + band;

  if (raws.length > 0) {
    low = Math.min(low, raws[outliers]);
    high = Math.max(high, raws[raws.length - 1 - outliers]);
  }
  high = Math.max(high, low + LEAST_RANGE * (high || 1));
  return [Math.max(low, 0) * series.scale, high * series.scale];
}

/**
 * The next of 1, 2, 5, 10 and so on.
 * @param {number} least
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));

  return power * ([1, 2, 5].find(step => step * power >= least) || 10);
}

/**
 * @param {number} value
 * @param {number} step
 */
function formatTick(value, step) {
  return value.toFixed(Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
}

/**
 * Stretches of points that have a value.
 * @param {Point[]} points
 * @param {number} index
 */
function splitAtGaps(points, index) {
  /** @type {number[][][]} */
  const stretches = [[]];

  for (const point of points) {
    if (Number.isFinite(point[index]))
      stretches[stretches.length - 1].push(/** @type {number[]} */ (point));
    else
      stretches.push([]);
  }
  return stretches.filter(stretch => stretch.length > 0);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[][]} stretch
 * @param {Series} series
 * @param {Axes} axes
 */
function drawStretch(context, stretch, { value, sigma, raw }, { x, y }) {
  if (sigma) {
    context.beginPath();
    for (const p of stretch)
      context.lineTo(x(p[0]), y(p[value] + 2 * p[sigma]));
    for (const p of [...stretch].reverse())
      context.lineTo(x(p[0]), y(p[value] - 2 * p[sigma]));
    context.globalAlpha = 0.2;
    context.fill();
  }
  if (raw) {
    context.save();
    context.fillStyle = colour(context.canvas, "--faint");
    context.globalAlpha = 0.6;
    for (const p of stretch.filter(point => point[raw] !== null))
      context.fillRect(x(p[0]) - 0.75, y(p[raw]) - 0.75, 1.5, 1.5);
    context.restore();
  }
  context.beginPath();
  for (const p of stretch)
    context.lineTo(x(p[0]), y(p[value]));
  context.globalAlpha = 1;
  context.stroke();
}

/**
 * @param {Element} element
 * @param {string} property
 */
function colour(element, property) {
  return getComputedStyle(element).getPropertyValue(property);
}

/**
 * Draws the grid and its labels.
 * @param {CanvasRenderingContext2D} context
 * @param {DOMRect} area
 * @param {number[]} range
 * @param {number} span
 * @returns {number[]} The range, widened to whole steps.
 */
function drawGrid(context, area, [low, high], span) {
  const step = roundStep(
    (high - low) / Math.max(1, Math.floor(area.height / TICK_SPACING)));
  const first = Math.floor(low / step);
  const count = Math.ceil(high / step) - first;
  const [rule, faint] = ["--rule", "--faint"].map(
    name => colour(context.canvas, name));

  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  context.textAlign = "right";
  for (let i = 0; i <= count; i++) {
    const y = Math.round(area.bottom - area.height * i / count);

    context.fillStyle = rule;
    context.fillRect(area.left, y, area.width, 1);
    context.fillStyle = faint;
    context.fillText(formatTick((first + i) * step, step), area.left - 6, y,
      area.left - 6);
  }

  /** @type {CanvasTextAlign[]} */
  const aligns = ["right", "center", "left"];

  aligns.forEach((align, i) => {
    context.textAlign = align;
    context.fillText(`${i ? "−" : ""}${+(span * i / 2).toPrecision(3)} s`,
      area.right - area.width * i / 2, area.bottom + 11);
  });
  return [first * step, (first + count) * step];
}

/**
 * Plots the span of seconds up to the last point.
 * @param {HTMLCanvasElement} canvas
 * @param {Point[]} points
 * @param {Series} series
 * @param {number} span
 */
export function drawPlot(canvas, points, series, span) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const context = /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d"));
  const area = new DOMRect(MARGIN.left, MARGIN.top,
    width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom);
  const stretches = splitAtGaps(points, series.value);

  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  if (stretches.length === 0)
    return;

  context.scale(devicePixelRatio, devicePixelRatio);
  const [low, high] = drawGrid(context, area, findRange(points, series), span);
  const end = points[points.length - 1][0];
  /** @type {Axes} */
  const axes = {
    x: time => area.right - area.width * (end - time) / span,
    y: value =>
      area.bottom - area.height * (value * series.scale - low) / (high - low),
  };

  context.rect(area.left, area.top - 1, area.width + 1, area.height + 2);
  context.clip();
  context.fillStyle = context.strokeStyle = colour(canvas, "color");
  context.lineWidth = 1.75;
  context.lineJoin = context.lineCap = "round";
  for (const stretch of stretches)
    drawStretch(context, stretch, series, axes);
}
