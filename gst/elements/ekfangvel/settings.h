/* The properties of ekfangvel. */
#pragma once

#include "lib/motion/multi-target-filter.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  FidFilterKind filter;
  FidFilterNoise noise;
  GstClockTime timeout, lag, interval;
  gdouble time_scale;
  gboolean reference_timestamps;
  gboolean post_messages;
} GstEkfAngVelSettings;

GstEkfAngVelSettings gst_ekfangvel_settings_default (void);
void gst_ekfangvel_settings_install (GObjectClass *klass);

void gst_ekfangvel_settings_set (GstEkfAngVelSettings *settings, guint id,
    const GValue *value);
void gst_ekfangvel_settings_get (GstEkfAngVelSettings *settings, guint id,
    GValue *value);

/* The error names the first property that has a bad value. */
gboolean gst_ekfangvel_settings_check (GstEkfAngVelSettings *settings,
    GError **error);

FidMultiFilterSettings gst_ekfangvel_settings_for_filter (
    const GstEkfAngVelSettings *settings);

G_END_DECLS
