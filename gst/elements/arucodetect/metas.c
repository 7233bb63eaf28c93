#include "gst/elements/arucodetect/metas.h"

#include "lib/camera/intrinsics.h"

static GQuark
region_type (void)
{
  return g_quark_from_static_string ("fiducial-marker");
}

static gboolean
remove_region (GstBuffer *buffer, GstMeta **meta, gpointer data)
{
  if ((*meta)->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE &&
      ((GstVideoRegionOfInterestMeta *) *meta)->roi_type == region_type () &&
      !GST_META_FLAG_IS_SET (*meta, GST_META_FLAG_LOCKED))
    *meta = NULL;
  return TRUE;
}

void
gst_aruco_detect_add_region (GstBuffer *buffer, const FidImage *image,
    const FidMarker *marker)
{
  gint left = image->width - 1, top = image->height - 1, right = 0, bottom = 0;

  for (gint i = 0; i < 4; i++) {
    gint x = CLAMP (marker->corners[i].x + 0.5, 0, image->width - 1);
    gint y = CLAMP (marker->corners[i].y + 0.5, 0, image->height - 1);

    left = MIN (left, x);
    right = MAX (right, x);
    top = MIN (top, y);
    bottom = MAX (bottom, y);
  }
  gst_buffer_add_video_region_of_interest_meta_id (buffer, region_type (), left,
      top, right - left + 1, bottom - top + 1)
      ->id = marker->id;
}

GstFiducialMarkerMeta *
gst_aruco_detect_add_marker_meta (GstBuffer *buffer, const FidImage *image)
{
  GstFiducialMarkerMeta *meta = gst_buffer_get_fiducial_marker_meta (buffer);
  GstClockTime time = meta ? meta->capture_time : GST_BUFFER_PTS (buffer);

  if (meta)
    gst_buffer_foreach_meta (buffer, remove_region, NULL);
  meta =
      gst_buffer_add_fiducial_marker_meta (buffer, image->width, image->height);
  meta->capture_time = time;
  return meta;
}

void
gst_aruco_detect_add_camera_meta (GstBuffer *buffer, GstFiducialCamera camera,
    const FidCamera *found)
{
  camera.given_focal = camera.camera.fx / camera.camera.width;
  camera.camera = *found;
  if (camera.calibrated || found->fx != found->fy ||
      fid_intrinsics_are_uncertain (found) || found->shutter.has_readout ||
      found->shutter.has_exposure)
    gst_buffer_add_fiducial_camera_meta (buffer, camera);
}
