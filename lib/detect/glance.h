/* What a few hundred spots tell about a frame. */
#pragma once

#include "lib/base/image.h"

#include <glib.h>

G_BEGIN_DECLS

#define FID_GLANCE_GRID 12
#define FID_GLANCE_SPOTS (FID_GLANCE_GRID * FID_GLANCE_GRID)

typedef struct
{
  gint width, height;
  guint8 greys[FID_GLANCE_SPOTS];
  gdouble noise; /* a pixel's sigma, in grey levels */
  gdouble contrast; /* 1 less the darkest spot over the brightest */
} FidGlance;

void fid_glance_take (FidGlance *glance, const FidImage *image);

/* Whether two frames show different things. */
gboolean fid_glance_is_cut (const FidGlance *before, const FidGlance *after);

G_END_DECLS
