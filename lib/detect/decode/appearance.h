/* An appearance is a layout, either as it is printed or inverted. A set of them
 * has a bit for each. */
#pragma once

#include "lib/model/layout.h"

G_BEGIN_DECLS

#define FID_N_APPEARANCES (2 * FID_N_LAYOUTS)

/* A set of layouts is the set of their plain appearances. */
#define FID_APPEARANCES_PLAIN ((1u << FID_N_LAYOUTS) - 1)
#define FID_APPEARANCES_ALL ((1u << FID_N_APPEARANCES) - 1)

/* Those of the reversed layouts, as they are printed. */
#define FID_APPEARANCES_REVERSED \
  (FID_APPEARANCES_PLAIN & ~((1u << FID_LAYOUT_FIRST_REVERSED) - 1))

static inline guint
fid_appearance (const FidLayout *layout, gboolean inverted)
{
  return 1u << (layout->index + (inverted ? FID_N_LAYOUTS : 0));
}

/* These two take the lowest of a set. */
static inline const FidLayout *
fid_appearance_layout (guint set)
{
  return fid_layout_get (__builtin_ctz (set) % FID_N_LAYOUTS);
}

static inline gboolean
fid_appearance_is_inverted (guint set)
{
  return (set & FID_APPEARANCES_PLAIN) == 0;
}

static inline guint
fid_appearances_invert (guint set)
{
  return (set << FID_N_LAYOUTS | set >> FID_N_LAYOUTS) & FID_APPEARANCES_ALL;
}

/* All whose border is @bright, or else dark. */
static inline guint
fid_appearances_with_border (gboolean bright)
{
  guint dark = (FID_APPEARANCES_PLAIN & ~FID_APPEARANCES_REVERSED) |
      fid_appearances_invert (FID_APPEARANCES_REVERSED);

  return bright ? fid_appearances_invert (dark) : dark;
}

/* What the quads of a frame are read as. */
typedef struct
{
  guint expected; /* with all the decoder's means */
  guint others; /* where no expected one fits, and only if plain to see */
  guint rivals; /* where a marker with as many cells a side is found */
  gboolean thorough; /* spare no time on the others */
  gboolean inverted; /* white markers on black are wanted */
} FidExpectation;

G_END_DECLS
