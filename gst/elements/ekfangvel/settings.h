/* The properties of ekfangvel. */
#pragma once

#include "lib/motion/multi-target-filter.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  FidFilterKind filter;
  FidFilterNoise noise;
  gchar *q_text, *r_text; /* not to be read from a copy */
  GstClockTime timeout, lag, max_lag, interval;
  gdouble time_scale;
  gboolean reference_timestamps;
  gboolean post_messages;
} GstEkfAngVelSettings;

/* The settings lie @offset bytes into an instance. */
void gst_ekfangvel_settings_install (gpointer klass, gssize offset);

/* Says that the lag, or the latency that it causes, has changed. */
void gst_ekfangvel_post_latency (gpointer element);

FidMultiFilterSettings gst_ekfangvel_settings_for_filter (
    const GstEkfAngVelSettings *settings);

G_END_DECLS
