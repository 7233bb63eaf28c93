/* Names of targets and dictionaries are stored in place, so that markers, poses
 * and motions are plain values that copy without allocating. */
#pragma once

/* Bytes, with the final NUL. */
#define FID_NAME_SIZE 64
