/* The elements of the plugin. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Posts a @text that quotes users' files or their names, which may hold any
 * bytes; bindings fail on a message that is not UTF-8. @POST is
 * GST_ELEMENT_ERROR or one of its like. */
#define GST_FIDUCIAL_POST_TEXT(POST, element, domain, code, text) \
  G_STMT_START \
  { \
    g_autofree gchar *valid_text = g_utf8_make_valid (text, -1); \
\
    POST (element, domain, code, ("%s", valid_text), (NULL)); \
  } \
  G_STMT_END

/* Reports a GError about a property's value, or the file that it names. */
#define GST_FIDUCIAL_SETTINGS_ERROR(element, error) \
  GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_ERROR, element, RESOURCE, SETTINGS, \
      (error)->message)

/* Call this after posting an error about the stream's first buffer or caps.
 * gst-launch-1.0 prints an error that comes before its main loop runs, but then
 * waits for ever. So that program alone gets another, from within its loop. */
void gst_fiducial_stop_gst_launch (gpointer element);

#define GST_FIDUCIAL_AUTHOR "The gst-fiducial authors"

/* GST_ELEMENT_REGISTER_DECLARE, one for each element. */
GST_ELEMENT_REGISTER_DECLARE (ekfangvel);
GST_ELEMENT_REGISTER_DECLARE (poseexport);
GST_ELEMENT_REGISTER_DECLARE (poseimport);
GST_ELEMENT_REGISTER_DECLARE (planarpose);
GST_ELEMENT_REGISTER_DECLARE (planarcalibrate);
GST_ELEMENT_REGISTER_DECLARE (markertestsrc);
GST_ELEMENT_REGISTER_DECLARE (poseoverlay);
GST_ELEMENT_REGISTER_DECLARE (arucodetect);
GST_ELEMENT_REGISTER_DECLARE (undistort);

G_END_DECLS
