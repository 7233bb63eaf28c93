// The camera's picture.

import { capitalize, find, setText } from "./dom.js";
import { explain, poll, request } from "./request.js";

const INTERVAL = 60; // milliseconds
const LATE = 2000;

const canvas = /** @type {HTMLCanvasElement} */ (find("#picture"));
const context = /** @type {CanvasRenderingContext2D} */ (
  canvas.getContext("2d"));

let frames = "0";
let confirmed = 0; // when the picture was last known to be the newest
let failure = "";

async function refresh() {
  const asked = performance.now();
  const response = await request(`picture.jpg?after=${frames}`);

  if (response.status === 200) {
    const bitmap = await createImageBitmap(await response.blob());

    if (canvas.width !== bitmap.width || canvas.height !== bitmap.height)
      Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
    context.drawImage(bitmap, 0, 0);
    bitmap.close();
    frames = response.headers.get("Frames") || "0";
  }
  confirmed = asked;
  failure = "";
}

export function startPicture() {
  poll(INTERVAL, refresh, error => {
    failure = capitalize(explain(error));
    frames = "0";
  });
}

/** @param {string} reason Why the picture is not live, or empty. */
export function coverPicture(reason) {
  const late = performance.now() - confirmed > LATE;

  setText(find("#curtain"), reason || failure ||
    (late || frames === "0" ? "Waiting for the picture" : ""));
}
