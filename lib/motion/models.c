#include "lib/motion/models.h"

static const FidMotionModel attitude[] = {
  { 0.01, 1e-10 },
  { 0.01, 1e-6, .wander = 0.3 },
  { 0.01, 1e-4 },
  { 0.01, 3e-3 },
  { 0.01, 0.1 },
  { 0.01, 3 },
  { 0.001, 300 },
  { 0.01, .jerk = 1e-2 },
  { 0.01, .jerk = 0.3 },
  { 0.01, .jerk = 10 },
  { 0.01, .jerk = 300 },
  { 0.01, .jerk = 10, .wander = 1 },
  { 0.003, .jerk = 1e4 },
  { 0.01, .jerk = 1e-4, .axial = TRUE },
  { 0.01, .jerk = 10, .axial = TRUE },
  { 0.01, .jerk = 3e4, .axial = TRUE },
};

static const FidMotionModel position[] = {
  { .onsets = 0.01, .acceleration = 1e-10 },
  { .onsets = 0.01, .jerk = 1e-2 },
  { .onsets = 0.01, .jerk = 3 },
  { .onsets = 0.01, .acceleration = 0.03, .jerk = 1e3 },
  { .onsets = 0.001, .acceleration = 30 },
};

const FidMotionModels fid_attitude_models = { attitude,
  G_N_ELEMENTS (attitude) };
const FidMotionModels fid_position_models = { position,
  G_N_ELEMENTS (position) };
