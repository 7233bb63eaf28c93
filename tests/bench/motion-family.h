/* A wide random family of motions and of faults in their poses. */
#pragma once

#include "tests/support/motion.h"

G_BEGIN_DECLS

#define FAMILY_FRAMES 240

typedef enum
{
  FAMILY_STEADY, /* at rest, or on a motor */
  FAMILY_RAMPS, /* a shaft that changes its rate */
  FAMILY_WAVING,
  FAMILY_HAND,
  FAMILY_SLOW_START,
  FAMILY_PENDULUM, /* which is knocked */
  FAMILY_MOVES, /* from point to point, as a robot's */
  FAMILY_N_KINDS
} FamilyKind;

extern const gchar *const family_names[FAMILY_N_KINDS];

typedef struct
{
  GArray *frames; /* TestFrame */
  gdouble raw_sigma; /* the noise of a difference of two poses, rad/s */
} FamilyRun;

/* Its kind is @seed modulo FAMILY_N_KINDS. */
FamilyRun family_run_new (guint32 seed);
void family_run_clear (FamilyRun *run);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FamilyRun, family_run_clear)

G_END_DECLS
