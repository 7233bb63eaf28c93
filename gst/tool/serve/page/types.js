// What the server's `state` gives; see state.c. This file is only for tsc.
// Rates are in rad/s, lengths in metres and times in seconds.

/**
 * @typedef {object} Target
 * @property {string} name
 * @property {string} relativeTo Empty for the camera.
 * @property {"starting" | "tracking" | "coasting"} state
 * @property {?number} rate
 * @property {?number} rateSigma
 * @property {?number} distance
 * @property {?number} distanceSigma
 * @property {number} ambiguity
 * @property {boolean} aliased
 */

/**
 * A frame's time, then a target's rate, its sigma, the unfiltered rate and the
 * distance. There is only the time if the target was not seen.
 * @typedef {[number, ...(number | null)[]]} Point
 */

/**
 * @typedef {object} Camera
 * @property {"assumed" | "learning" | "known"} state
 * @property {string} origin
 * @property {string[]} facts Names and values in turn.
 * @property {boolean} readoutKnown
 * @property {string} advice
 * @property {string} whyNoFile Empty if there is a calibration to download.
 */

/** @typedef {Record<string, string | number>} Settings */

/**
 * @typedef {object} State
 * @property {string} run
 * @property {number} frames
 * @property {number} age Of the last frame.
 * @property {number} interval Between the last two.
 * @property {boolean} ended
 * @property {number} width
 * @property {number} height
 * @property {string[]} warnings
 * @property {string} unit
 * @property {boolean} sizesGiven
 * @property {number} markers How many are in view, with or without a pose.
 * @property {Target[]} targets
 * @property {number} unlisted
 * @property {Point[][]} plots For the names that were asked for.
 * @property {number} span Of the plots.
 * @property {?number} sharpness
 * @property {boolean} sharpnessAtMarkers
 * @property {Camera} [camera]
 * @property {{frames: number, seconds: number, limit: number}} history
 * @property {Settings} settings
 */

/** @typedef {"waiting" | "live" | "ended" | "stalled" | "lost"} Status */

export {};
