/* The warnings of ekfangvel. Each is given once a stream. */
#pragma once

#include "lib/motion/filter.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef enum
{
  GST_EKFANGVEL_WARNING_NO_TIMESTAMPS,
  GST_EKFANGVEL_WARNING_NO_REFERENCE,
  GST_EKFANGVEL_WARNING_NO_CORNERS,
  GST_EKFANGVEL_WARNING_BUNCHES,
  GST_EKFANGVEL_WARNING_SPARSE,
  GST_EKFANGVEL_WARNING_VIBRATION,
  GST_EKFANGVEL_WARNING_NOISE,
  GST_EKFANGVEL_N_WARNINGS
} GstEkfAngVelWarning;

/* All zeros to begin with. */
typedef struct
{
  gboolean given[GST_EKFANGVEL_N_WARNINGS];
} GstEkfAngVelWarnings;

void gst_ekfangvel_warn (GstEkfAngVelWarnings *warnings, gpointer element,
    GstEkfAngVelWarning warning);

/* Gives those that the filters have @found. */
void gst_ekfangvel_warn_of_motion (GstEkfAngVelWarnings *warnings,
    gpointer element, FidMotionWarnings found);

G_END_DECLS
