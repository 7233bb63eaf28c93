#include "lib/motion/imm/models.h"

#define FREE FID_DRIVE_FREE
#define SHAFT FID_DRIVE_SHAFT
#define SWING FID_DRIVE_SWING

/* A filter's bandwidth goes as the fourth root of an acceleration noise and the
 * sixth of a jerk, so a few rungs reach from a table at rest to a shaken hand.
 * Lifetimes trade calm in steady motion against quickness at its end. */

/* clang-format off */
static const FidMotionModel attitude[] = {
  /* share, lifetime, acceleration, jerk, drive, drift */

  /* At rest or turning steadily. */
  { 1,     60,    1e-9,  0,     FREE,  0 },
  { 1,     30,    1e-6,  0,     FREE,  1 },

  /* Smooth: waving, rocking, vibrating. */
  { 1,     30,    0,     1e-3,  SWING, 0 },
  { 1,     30,    0,     0.02,  SWING, 0 },
  { 1,     30,    0,     0.2,   SWING, 0 },
  { 1,     30,    0,     1.5,   SWING, 0 },
  { 1,     30,    0,     10,    SWING, 0 },
  { 1,     30,    0,     10,    SWING, 3 },
  { 1,     30,    0,     70,    SWING, 0 },
  { 1,     30,    0,     1e3,   SWING, 0 },
  { 0.1,   30,    0,     5e4,   SWING, 0 },

  /* Rough: tremor and handwriting, where acceleration does not last a frame. */
  { 1,     10,    3e-3,  3e-3,  SWING, 0 },
  { 1,     10,    0.1,   0,     FREE,  0 },
  { 1,     100,   1,     0,     FREE,  0 },
  { 0.03,  1,     100,   0,     FREE,  0 },

  /* A shaft: a steady ramp, the two ends of one, and steps in the rate. */
  { 3,     10,    0,     1e-4,  SHAFT, 0 },
  { 3,     0.3,   0,     5,     SHAFT, 0 },
  { 1,     0.1,   0,     3e4,   SHAFT, 0 },
  { 0.1,   0.03,  100,   0,     SHAFT, 0 },
  { 0.003, 0.03,  3e3,   0,     SHAFT, 0 },
};

static const FidMotionModel position[] = {
  { 1,     30,    1e-10, 0,     FREE,  0 },
  { 1,     30,    0,     1e-3,  SWING, 0 },
  { 1,     30,    0,     0.3,   SWING, 0 },
  { 1,     30,    3e-3,  100,   SWING, 0 },
  { 0.1,   1,     3,     0,     FREE,  0 },
};
/* clang-format on */

G_STATIC_ASSERT (G_N_ELEMENTS (attitude) <= FID_MAX_MOTION_MODELS);

const FidMotionModels fid_attitude_models = { attitude,
  G_N_ELEMENTS (attitude) };
const FidMotionModels fid_position_models = { position,
  G_N_ELEMENTS (position) };
