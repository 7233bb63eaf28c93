/* format=mavlink */
#include "gst/elements/poseexport/mavlink.h"

#include "gst/elements/poseexport/format.h"

typedef struct
{
  FidNotices notices;
  FidMavlinkEncoder *encoder;
  GError *error; /* in its place, if a bad mount was set after the start */
  FidMavlinkSender sender;
  guint64 last_heartbeat; /* its time, or FID_RECORD_NONE */
} Writer;

gboolean
gst_mavlink_check_mount (gpointer element, gconstpointer data, GError **error)
{
  const GstPoseExportSettings *settings = data;
  FidRigid mount;

  if (fid_mount_parse (settings->mavlink.camera_mount, &mount, error))
    return TRUE;
  g_prefix_error (error, "camera-mount: ");
  return FALSE;
}

static void
post_notice (FidNoticeLevel level, const gchar *text, gpointer element)
{
  if (level == FID_NOTICE_WARNING)
    GST_ELEMENT_WARNING (element, STREAM, ENCODE, ("%s", text), (NULL));
  else
    GST_ELEMENT_INFO (element, STREAM, ENCODE, ("%s", text), (NULL));
}

static gpointer
open_writer (GstElement *element, const GstPoseExportSettings *settings)
{
  Writer *writer = g_new (Writer, 1);

  *writer = (Writer){
    .notices = { post_notice, element },
    .sender = { 0, settings->mavlink.system_id,
        settings->mavlink.component_id },
    .last_heartbeat = FID_RECORD_NONE,
  };
  writer->encoder = fid_mavlink_encoder_new (&settings->mavlink,
      &writer->notices, &writer->error);
  return writer;
}

static void
close_writer (gpointer data)
{
  Writer *writer = data;

  fid_mavlink_encoder_free (writer->encoder);
  fid_notices_clear (&writer->notices);
  g_clear_error (&writer->error);
  g_free (writer);
}

static void
write_heartbeat (Writer *writer, guint64 time, GString *bytes)
{
  FidMavlinkMessage heartbeat = fid_mavlink_pack_heartbeat ();

  if (writer->last_heartbeat != FID_RECORD_NONE &&
      ABS (GST_CLOCK_DIFF (writer->last_heartbeat, time)) <
          FID_MAVLINK_HEARTBEAT_INTERVAL)
    return;
  writer->last_heartbeat = time;
  fid_mavlink_write (&writer->sender, &heartbeat, bytes);
}

static void
write_record (gpointer data, const FidRecord *record, GString *bytes)
{
  Writer *writer = data;
  guint64 now = g_get_real_time () * GST_USECOND;
  FidMavlinkMessage messages[2];
  guint count = 0;

  if (writer->error)
    fid_notices_tell (&writer->notices, FID_NOTICE_WARNING,
        "no targets are sent: camera-mount: %s", writer->error->message);
  else
    count = fid_mavlink_encoder_encode (writer->encoder, record, now, messages);

  write_heartbeat (writer, fid_mavlink_get_time (record, now), bytes);
  for (guint i = 0; i < count; i++)
    fid_mavlink_write (&writer->sender, &messages[i], bytes);
}

const GstPoseExportFormat gst_pose_export_mavlink = {
  .media_type = "application/x-mavlink",
  .is_sparse = TRUE,
  .open = open_writer,
  .close = close_writer,
  .write = write_record,
};
