// The choice of filter and its noise settings. Every page shows the same ones.

import { capitalize, find, instantiate, setText } from "./dom.js";
import { explain, request } from "./request.js";

/** @typedef {import("./types.js").Settings} Settings */

/**
 * @typedef {object} Setting
 * @property {string} name ekfangvel's property.
 * @property {string} label
 * @property {string} hint
 * @property {string[]} filters Those that use it.
 * @property {number[]} [powers] Its slider's range, in powers of ten.
 */

/** @type {Record<string, string>} */
const FILTERS = {
  auto: "Adapts to the motion and learns the noise, so it has no settings.",
  discrete: "The thesis's EKF with a quaternion step. It measures the pose.",
  continuous: "The thesis's EKF with Runge-Kutta steps. It measures the pose " +
    "and the differenced rate.",
  rodrigues: "The thesis's EKF with a rotation vector. It measures " +
    "the corners.",
  corners: "The thesis's EKF with a quaternion step. It measures the corners.",
  difference: "No filter: the rate between two poses.",
};
const OF_POSES = ["discrete", "continuous"];
const OF_CORNERS = ["rodrigues", "corners"];
const EKFS = [...OF_POSES, ...OF_CORNERS];

/** @type {Setting[]} */
const SETTINGS = [
  { name: "process-noise", label: "Process noise", filters: EKFS,
    hint: "Omega's drift in a second, in rad/s. A marker in the hand needs " +
      "0.3 to 3.",
    powers: [-4, 2] },
  { name: "measurement-noise", label: "Measurement noise", filters: OF_POSES,
    hint: "An attitude's error, in radians. At 0, each pose brings its own.",
    powers: [-5, -1] },
  { name: "pixel-noise", label: "Pixel noise", filters: OF_CORNERS,
    hint: "A corner's error, in pixels. At 0, each corner brings its own.",
    powers: [-2, 1] },
  { name: "position-process-noise", label: "Position process noise",
    hint: "The position's drift in a second, in metres.",
    powers: [-4, 1], filters: EKFS },
  { name: "position-measurement-noise", label: "Position measurement noise",
    hint: "A position's error, in metres. At 0, each pose brings its own.",
    powers: [-5, -1], filters: OF_POSES },
  { name: "process-covariance", label: "Q", filters: EKFS,
    hint: "Three variances of the quaternion's vector, and three of omega " +
      "that replace the process noise." },
  { name: "measurement-covariance", label: "R", filters: OF_POSES,
    hint: "Three or six variances, which replace the measurement noise." },
];

// An answer that was on its way must not undo what the user has just done.
const QUIET = 1000; // milliseconds

const chooser = /** @type {HTMLSelectElement} */ (find("#filter"));
let quietUntil = 0;

/** @type {Map<string, () => Promise<void>>} Each setting's next change. */
const unsent = new Map();
let sending = false;

/**
 * Changes go one at a time, and a slider's are skipped while they wait.
 * @param {string} name
 * @param {string} value
 * @param {(problem: string) => void} done
 */
async function send(name, value, done) {
  const body = new URLSearchParams({ [name]: value });

  unsent.set(name, () => request("settings", { method: "POST", body }).then(
    () => done(""), error => done(`Not applied: ${explain(error)}.`)));
  if (sending)
    return;

  sending = true;
  for (const [key, post] of unsent) {
    unsent.delete(key);
    await post();
  }
  sending = false;
  quietUntil = performance.now() + QUIET;
}

/** A text field and, for a number, a slider whose far left stands for 0. */
class Control {
  /** @param {Setting} setting */
  constructor(setting) {
    const element = instantiate("#setting");
    const [field, slider] = element.querySelectorAll("input");

    this.setting = setting;
    this.element = element;
    this.field = field;
    this.slider = slider;
    this.isEdited = false; // the field holds text that is not in use

    field.id = setting.name;
    field.setAttribute("aria-describedby", `${setting.name}-hint`);
    find("label", element).setAttribute("for", setting.name);
    setText(find("label", element), setting.label);
    find(".hint", element).id = `${setting.name}-hint`;
    setText(find(".hint", element), setting.hint);
    field.addEventListener("input", () => this.isEdited = true);
    field.addEventListener("blur", () => this.leave());
    field.addEventListener("change", () => this.apply());

    if (setting.powers) {
      [slider.min, slider.max] = setting.powers.map(String);
      slider.setAttribute("aria-label", setting.label);
      slider.addEventListener("input", () => this.slide());
    } else {
      slider.remove();
    }
    find(setting.powers ? "#noises" : "#matrices").append(element);
  }

  leave() {
    this.isEdited = this.field.getAttribute("aria-invalid") === "true";
  }

  slide() {
    const { value, min } = this.slider;

    this.field.value =
      value === min ? "0" : `${+(10 ** +value).toPrecision(2)}`;
    this.apply();
  }

  apply() {
    const text = this.field.value.trim();

    // Many phones' keyboards have a decimal comma.
    send(this.setting.name, this.setting.powers ? text.replace(",", ".") : text,
      problem => {
        this.isEdited = problem !== "";
        this.field.setAttribute("aria-invalid", `${this.isEdited}`);
        setText(find(".error", this.element), problem);
      });
  }

  /** @param {string | number} value The one in use. */
  show(value) {
    if (!this.isEdited && this.field.value !== `${value}`)
      this.field.value = `${value}`;
    this.slider.value = +value > 0 ? `${Math.log10(+value)}` : this.slider.min;
    this.slider.setAttribute("aria-valuetext", `${value}`);
  }
}

const controls = SETTINGS.map(setting => new Control(setting));

function showChoice() {
  setText(find("#filter-hint"), FILTERS[chooser.value]);
  for (const { element, setting } of controls)
    element.hidden = !setting.filters.includes(chooser.value);
  find("#matrices").hidden = !EKFS.includes(chooser.value);
}

/**
 * @param {Settings} settings
 * @param {boolean} canChange
 */
export function showFilter(settings, canChange) {
  find("#settings").toggleAttribute("disabled", !canChange);
  if (sending || performance.now() < quietUntil)
    return;

  if (chooser.value !== settings.filter)
    chooser.value = `${settings.filter}`;
  showChoice();
  controls.forEach(control => control.show(settings[control.setting.name]));
  // A matrix overrides the sliders, so it must not be out of sight.
  if (settings["process-covariance"] || settings["measurement-covariance"])
    find("#matrices").setAttribute("open", "");
}

for (const name of Object.keys(FILTERS))
  chooser.add(new Option(capitalize(name), name));
chooser.addEventListener("change", () => {
  showChoice();
  send("filter", chooser.value,
    problem => setText(find("#filter-error"), problem));
});
showChoice();
