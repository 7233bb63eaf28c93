#include "gst/elements/common/records.h"

#include <gst/video/video.h>

G_STATIC_ASSERT (FID_RECORD_NONE == GST_CLOCK_TIME_NONE);
G_STATIC_ASSERT (FID_RECORD_NONE == GST_BUFFER_OFFSET_NONE);

static GstClockTime
stream_time (const GstSegment *segment, GstClockTime timestamp)
{
  guint64 time;

  if (!segment || segment->format != GST_FORMAT_TIME ||
      !GST_CLOCK_TIME_IS_VALID (timestamp))
    return timestamp;
  if (gst_segment_to_stream_time_full (segment, GST_FORMAT_TIME, timestamp,
          &time) <= 0)
    return GST_CLOCK_TIME_NONE;
  return time;
}

static void
take_camera (FidRecord *record, const GstFiducialCameraMeta *meta)
{
  record->has_camera = meta && meta->value.camera.width == record->width &&
      meta->value.camera.height == record->height;
  if (record->has_camera) {
    record->camera = meta->value.camera;
    record->calibrated = meta->value.calibrated;
    record->rectified = meta->value.rectified;
    if (record->calibrated && record->camera.learnt)
      record->given_focal = meta->value.given_focal;
  }
}

GstClockTime
gst_fiducial_buffer_get_capture_time (GstBuffer *buffer)
{
  GstFiducialMarkerMeta *markers = gst_buffer_get_fiducial_marker_meta (buffer);
  GstFiducialPoseMeta *poses = gst_buffer_get_fiducial_pose_meta (buffer);

  if (markers)
    return markers->capture_time;
  return poses ? poses->capture_time : GST_CLOCK_TIME_NONE;
}

void
gst_fiducial_record_from_buffer (FidRecord *record, GstBuffer *buffer,
    const GstSegment *segment)
{
  GstFiducialMarkerMeta *markers = gst_buffer_get_fiducial_marker_meta (buffer);
  GstFiducialPoseMeta *poses = gst_buffer_get_fiducial_pose_meta (buffer);
  GstFiducialMotionMeta *motions = gst_buffer_get_fiducial_motion_meta (buffer);
  GstFiducialMotionMeta *truth = gst_buffer_get_fiducial_truth_meta (buffer);
  GstClockTime captured = gst_fiducial_buffer_get_capture_time (buffer);

  if (markers) {
    record->width = markers->width;
    record->height = markers->height;
  }
  record->time = stream_time (segment, GST_BUFFER_PTS (buffer));
  record->capture_time = captured == GST_BUFFER_PTS (buffer)
      ? FID_RECORD_NONE
      : stream_time (segment, captured);
  record->real_time = motions ? motions->real_time : FID_RECORD_NONE;
  record->has_real_time = record->real_time != FID_RECORD_NONE;
  take_camera (record, gst_buffer_get_fiducial_camera_meta (buffer));

  record->markers = markers ? markers->markers : NULL;
  record->chessboard_corners = markers ? markers->chessboard_corners : NULL;
  record->poses = poses ? poses->poses : NULL;
  record->motions = motions ? motions->motions : NULL;
  record->truth = truth ? truth->motions : NULL;
}

static void
copy_list (GArray *to, const GArray *from)
{
  if (from)
    g_array_append_vals (to, from->data, from->len);
}

static void
add_marker_meta (GstBuffer *buffer, const FidRecord *record)
{
  GstFiducialMarkerMeta *meta = gst_buffer_add_fiducial_marker_meta (buffer,
      record->width, record->height);

  copy_list (meta->markers, record->markers);
  if (record->chessboard_corners)
    meta->chessboard_corners = g_array_copy (record->chessboard_corners);
}

static void
add_motion_meta (GstBuffer *buffer, const FidRecord *record)
{
  GstFiducialMotionMeta *meta = gst_buffer_add_fiducial_motion_meta (buffer);

  copy_list (meta->motions, record->motions);
  if (record->has_real_time)
    meta->real_time = record->real_time;
}

GstBuffer *
gst_fiducial_record_to_buffer (const FidRecord *record)
{
  GstBuffer *buffer = gst_buffer_new ();

  /* The metas take their capture time from the timestamp. */
  GST_BUFFER_PTS (buffer) = fid_record_capture_time (record);

  if (record->has_camera)
    gst_buffer_add_fiducial_camera_meta (buffer,
        (GstFiducialCamera){ record->camera, record->calibrated,
            record->rectified, record->given_focal });
  if (record->width)
    add_marker_meta (buffer, record);
  if (record->poses)
    copy_list (gst_buffer_add_fiducial_pose_meta (buffer)->poses,
        record->poses);
  if (record->motions)
    add_motion_meta (buffer, record);
  if (record->truth)
    copy_list (gst_buffer_add_fiducial_truth_meta (buffer)->motions,
        record->truth);

  GST_BUFFER_PTS (buffer) = record->time;
  GST_BUFFER_OFFSET (buffer) = record->frame;
  return buffer;
}

/* A parent buffer would keep the pixels alive. */
static gboolean
drop_picture_meta (GstBuffer *buffer, GstMeta **meta, gpointer data)
{
  GType api = (*meta)->info->api;

  if (api == GST_PARENT_BUFFER_META_API_TYPE || api == GST_VIDEO_META_API_TYPE)
    *meta = NULL;
  return TRUE;
}

GstBuffer *
gst_fiducial_buffer_copy_metas (GstBuffer *frame)
{
  GstBuffer *metas = gst_buffer_new ();

  gst_buffer_copy_into (metas, frame, GST_BUFFER_COPY_METADATA, 0, -1);
  gst_buffer_foreach_meta (metas, drop_picture_meta, NULL);
  return metas;
}
