#include "lib/io/ros/mcap.h"

#include "gst/elements/elements.h"
#include "gst/elements/poseexport/format.h"

typedef struct
{
  GstElement *element;
  FidRosConverter *converter;
  GError *error; /* why there is none */
  FidMcapWriter *file;
  gboolean warned_of_time, warned_of_targets;
} Writer;

static gpointer
open_writer (GstElement *element, const GstPoseExportSettings *settings)
{
  Writer *self = g_new0 (Writer, 1);

  self->element = element;
  self->converter = fid_ros_converter_new (&settings->ros, &self->error);
  return self;
}

static void
close_writer (gpointer data)
{
  Writer *self = data;

  g_clear_pointer (&self->converter, fid_ros_converter_free);
  g_clear_pointer (&self->file, fid_mcap_writer_free);
  g_clear_error (&self->error);
  g_free (self);
}

static void
write_header (gpointer data, GString *bytes)
{
  Writer *self = data;

  /* A bad value was set after the start had checked them all. */
  if (self->error)
    GST_FIDUCIAL_SETTINGS_ERROR (self->element, self->error);
  self->file = fid_mcap_writer_new (bytes);
}

static void
warn_once (Writer *self, gboolean *warned, const gchar *text)
{
  if (!*warned)
    GST_ELEMENT_WARNING (self->element, STREAM, ENCODE, ("%s", text), (NULL));
  *warned = TRUE;
}

static void
write_record (gpointer data, const FidRecord *record, GString *bytes)
{
  Writer *self = data;
  guint64 stamp = fid_ros_stamp_from_record (record);
  g_autoptr (GPtrArray) messages = NULL;

  if (!self->converter)
    return;
  if (stamp == FID_RECORD_NONE) {
    warn_once (self, &self->warned_of_time,
        "frames with no time, or one past 2038, are left out of the MCAP "
        "file, since ROS's messages need a stamp");
    return;
  }

  messages = fid_ros_converter_convert (self->converter, record, stamp);
  if (!fid_mcap_writer_add (self->file, messages, stamp, bytes))
    warn_once (self, &self->warned_of_targets,
        "an MCAP file has topics for " G_STRINGIFY (
            FID_MCAP_MAX_TARGETS) " targets at most, so further ones are only "
                                  "on /tf");
}

static void
write_footer (gpointer data, GString *bytes)
{
  Writer *self = data;

  fid_mcap_writer_finish (self->file, bytes);
}

const GstPoseExportFormat gst_pose_export_mcap = {
  .media_type = "application/x-mcap",
  .open = open_writer,
  .close = close_writer,
  .write_header = write_header,
  .write = write_record,
  .write_footer = write_footer,
};
