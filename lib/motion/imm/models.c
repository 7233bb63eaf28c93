#include "lib/motion/imm/models.h"

#define FREE FID_DRIVE_FREE
#define SHAFT FID_DRIVE_SHAFT
#define SWING FID_DRIVE_SWING
#define FIXED FID_NOISE_FIXED
#define RELATIVE FID_NOISE_RELATIVE
#define MATCHED FID_NOISE_MATCHED

/* tests/bench/models.c scores the attitude's constants and searches for better
 * ones. The columns are drive, scaling, share, lifetime, acceleration, jerk,
 * memory, drift and pull. */

/* clang-format off */
const FidMotionModels fid_attitude_models = {
  12, {
    /* At rest or turning steadily. */
    { FREE,  FIXED,    0.58,   56,    2.2e-9, 0,      0,    0,      0 },

    /* A shaft: a ramp, either end of one, a step in the rate, and a rattle. */
    { SHAFT, FIXED,    1.3,    3,     0,      2.1e-4, 450,  0.003,  0 },
    { SHAFT, MATCHED,  3,      0.043, 0,      3e4,    61,   0,      0.05 },
    { SHAFT, MATCHED,  0.2,    0.03,  3000,   0,      0,    0,      0.05 },
    { SHAFT, FIXED,    0.1,    0.3,   0,      3e4,    60,   0,      0 },

    /* Smooth: waving, rocking, swinging. */
    { SWING, RELATIVE, 3,      42,    0,      0.063,  31,   0.02,   -0.077 },
    { SWING, RELATIVE, 1.2,    31,    0,      5.8,    6.7,  0.049,  0.0038 },
    { SWING, RELATIVE, 1.1,    130,   0,      140,    15,   0.014,  0.087 },

    /* Rough, as a hand is: the acceleration does not last a frame. */
    { SWING, FIXED,    0.51,   18,    2.2e-4, 0,      0,    0.061,  0 },
    { FREE,  FIXED,    0.53,   220,   0.035,  0,      0,    0.021,  0 },
    { FREE,  FIXED,    0.13,   86,    0.78,   0,      0,    0.43,   0.02 },

    /* A knock. */
    { FREE,  MATCHED,  0.026,  0.5,   61,     0,      0,    0,      0.05 },
  },
  .swing_memory = 2.6,
  .swing_sphere = 0.2,
  .least_drift = 0.2,
  .drift_exponent = 1,
  .drift_gain = 0.35,
  .outlier_weight = 0.0019,
  .noise_margin = 1.6,
  .recency = 0.33,
  .unlikely = 0.01,
  .caution = 1.5,
  .match_penalty = 0.15,
};

/* A filter's bandwidth goes as the sixth root of a jerk's noise, so a few rungs
 * reach from a table at rest to a shaken hand. */
const FidMotionModels fid_position_models = {
  5, {
    { FREE,  FIXED,    1,     30,    1e-10,   0,       0 },
    { SWING, FIXED,    1,     30,    0,       1e-3,    8 },
    { SWING, FIXED,    1,     30,    0,       0.3,     8 },
    { SWING, FIXED,    1,     30,    3e-3,    100,     8 },
    { FREE,  FIXED,    0.1,   1,     3,       0,       0 },
  },
  .swing_memory = 3,
  .swing_sphere = 0.43,
  .outlier_weight = 0.002,
  .noise_margin = 1.3,
  .unlikely = 1,
  .caution = 1,
};
/* clang-format on */
