/* Sends lib/'s FID_DEBUG() to an element's debug category. */
#pragma once

#include "lib/base/log.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  FidLogger parent;
  GstDebugCategory *category;
  GObject *element;
  const FidLogger *earlier;
} GstFiducialLogger;

void gst_fiducial_logger_begin (GstFiducialLogger *logger,
    GstDebugCategory *category, gpointer element);
void gst_fiducial_logger_end (GstFiducialLogger *logger);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstFiducialLogger, gst_fiducial_logger_end)

/* To the end of the block, lib/ logs as @element, in GST_CAT_DEFAULT. */
#define GST_FIDUCIAL_LOG_SCOPE(element) \
  g_auto (GstFiducialLogger) scope_logger; \
  gst_fiducial_logger_begin (&scope_logger, GST_CAT_DEFAULT, element)

G_END_DECLS
