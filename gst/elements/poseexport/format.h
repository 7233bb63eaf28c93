/* What poseexport needs of a format. All of it runs in the streaming thread. */
#pragma once

#include "lib/io/mavlink/encoder.h"
#include "lib/io/ros/messages.h"
#include "lib/model/record.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  gint format; /* its place in the element's table */
  FidRosOptions ros;
  FidMavlinkSettings mavlink;
} GstPoseExportSettings;

/* The functions append to @bytes. Only write() is required. */
typedef struct
{
  const gchar *media_type;
  gboolean has_streamheader; /* the header is always the same, and all that a
                              * reader who joins late needs */
  gboolean is_sparse; /* a frame that gives no bytes gives no buffer */

  /* A writer lasts for one stream, or up to a flush, on which filesink empties
   * its file. open() is called with the object lock held. */
  gpointer (*open) (GstElement *element, const GstPoseExportSettings *settings);
  GDestroyNotify close;

  void (*write_header) (gpointer writer, GString *bytes);
  void (*write) (gpointer writer, const FidRecord *record, GString *bytes);
  void (*write_footer) (gpointer writer, GString *bytes);
} GstPoseExportFormat;

extern const GstPoseExportFormat gst_pose_export_json;
extern const GstPoseExportFormat gst_pose_export_csv;
extern const GstPoseExportFormat gst_pose_export_mcap;
extern const GstPoseExportFormat gst_pose_export_mavlink;

G_END_DECLS
