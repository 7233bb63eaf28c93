/* The metas' insides, for our own elements. Not installed: the plugin and the
 * library are built together, so these layouts can change freely. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/model/chessboard-corner.h"
#include "lib/model/marker.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"

#include <gst/fiducial/fiducial.h>

G_BEGIN_DECLS

struct _GstFiducialMarkerMeta
{
  GstMeta meta;
  GArray *markers; /* FidMarker */
  GArray *chessboard_corners; /* FidChessboardCorner; NULL for none */
  gint width, height; /* of the picture that the corners refer to */
  GstClockTime capture_time; /* videorate's repeats keep it */
  guint64 scaled_from; /* see GST_FIDUCIAL_IS_SCALED_FROM */
};

struct _GstFiducialPoseMeta
{
  GstMeta meta;
  GArray *poses; /* FidPose */
  GstClockTime capture_time;
};

struct _GstFiducialMotionMeta
{
  GstMeta meta;
  GArray *motions; /* FidMotion */
  GstClockTime real_time; /* the stream time by a time-scale; none without */
};

typedef struct
{
  FidCamera camera;
  gboolean calibrated; /* not merely assumed */
  gboolean rectified; /* by undistort: the lens's calibration no longer holds */
  gdouble given_focal; /* in widths, of the lens that learning began with */
} GstFiducialCamera;

struct _GstFiducialCameraMeta
{
  GstMeta meta;
  GstFiducialCamera value;
  guint64 scaled_from; /* see GST_FIDUCIAL_IS_SCALED_FROM */
};

/* A buffer holds one meta of a kind at most, so a new one ousts the old. */
static inline gpointer
gst_buffer_replace_fiducial_meta (GstBuffer *buffer, const GstMetaInfo *info)
{
  GstMeta *old = gst_buffer_get_meta (buffer, info->api);

  if (old) {
    GST_META_FLAG_UNSET (old, GST_META_FLAG_LOCKED);
    gst_buffer_remove_meta (buffer, old);
  }
  return gst_buffer_add_meta (buffer, info, NULL);
}

/* The lists start empty, and a capture time as the buffer's timestamp. See also
 * gst_buffer_add_fiducial_marker_meta(). */
static inline GstFiducialPoseMeta *
gst_buffer_add_fiducial_pose_meta (GstBuffer *buffer)
{
  return gst_buffer_replace_fiducial_meta (buffer,
      gst_fiducial_pose_meta_get_info ());
}

static inline GstFiducialMotionMeta *
gst_buffer_add_fiducial_motion_meta (GstBuffer *buffer)
{
  return gst_buffer_replace_fiducial_meta (buffer,
      gst_fiducial_motion_meta_get_info ());
}

static inline GstFiducialMotionMeta *
gst_buffer_add_fiducial_truth_meta (GstBuffer *buffer)
{
  return gst_buffer_replace_fiducial_meta (buffer,
      gst_fiducial_truth_meta_get_info ());
}

static inline void
gst_buffer_add_fiducial_camera_meta (GstBuffer *buffer, GstFiducialCamera value)
{
  GstFiducialCameraMeta *meta = gst_buffer_replace_fiducial_meta (buffer,
      gst_fiducial_camera_meta_get_info ());

  meta->value = value;
}

G_END_DECLS
