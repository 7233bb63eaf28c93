#include "gst/meta/common.h"
#include "lib/camera/intrinsics.h"

static gboolean
camera_meta_init (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  ((GstFiducialCameraMeta *) meta)->value = (GstFiducialCamera){ 0 };
  ((GstFiducialCameraMeta *) meta)->scaled_from = 0;
  return TRUE;
}

static gboolean
camera_meta_transform (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer,
    GQuark type, gpointer data)
{
  GstFiducialCamera value = ((GstFiducialCameraMeta *) meta)->value;
  const GstFiducialCameraMeta *to = gst_buffer_get_fiducial_camera_meta (dest);
  gint width = value.camera.width, height = value.camera.height;

  if (GST_META_TRANSFORM_IS_COPY (type) &&
      GST_FIDUCIAL_IS_SCALED_FROM (to, meta))
    return TRUE;
  if (!gst_fiducial_transform_size (type, data, &width, &height))
    return FALSE;

  value.camera = fid_camera_resize (&value.camera, width, height);
  gst_buffer_add_fiducial_camera_meta (dest, value);
  if (!GST_META_TRANSFORM_IS_COPY (type))
    gst_buffer_get_fiducial_camera_meta (dest)->scaled_from =
        gst_meta_get_seqnum (meta);
  return TRUE;
}

GST_FIDUCIAL_DEFINE_META ("GstFiducialCameraMeta", gst_fiducial_camera_meta,
    GstFiducialCameraMeta, gst_fiducial_pixel_tags, camera_meta_init, NULL,
    camera_meta_transform);

/**
 * gst_buffer_get_fiducial_camera_meta:
 * @buffer: a #GstBuffer
 *
 * Returns its camera meta, which lives as long as @buffer.
 *
 * Returns: (transfer none) (nullable):
 */
GstFiducialCameraMeta *
gst_buffer_get_fiducial_camera_meta (GstBuffer *buffer)
{
  return (GstFiducialCameraMeta *) gst_buffer_get_meta (buffer,
      GST_FIDUCIAL_CAMERA_META_API_TYPE);
}

/**
 * gst_fiducial_camera_meta_get_size:
 * @meta: a #GstFiducialCameraMeta
 * @width: (out): in pixels
 * @height: (out): in pixels
 *
 * Gives the size of the camera's picture.
 */
void
gst_fiducial_camera_meta_get_size (const GstFiducialCameraMeta *meta,
    gint *width, gint *height)
{
  g_return_if_fail (meta != NULL);

  *width = meta->value.camera.width;
  *height = meta->value.camera.height;
}

/**
 * gst_fiducial_camera_meta_get_intrinsics:
 * @meta: a #GstFiducialCameraMeta
 * @fx: (out): the horizontal focal length
 * @fy: (out): the vertical focal length
 * @cx: (out): the principal point's x
 * @cy: (out): the principal point's y
 * @skew: (out): the element beside @fx
 *
 * Gives the camera matrix's elements, all in pixels.
 */
void
gst_fiducial_camera_meta_get_intrinsics (const GstFiducialCameraMeta *meta,
    gdouble *fx, gdouble *fy, gdouble *cx, gdouble *cy, gdouble *skew)
{
  g_return_if_fail (meta != NULL);

  *fx = meta->value.camera.fx;
  *fy = meta->value.camera.fy;
  *cx = meta->value.camera.cx;
  *cy = meta->value.camera.cy;
  *skew = meta->value.camera.skew;
}

/**
 * gst_fiducial_camera_meta_get_lens_model:
 * @meta: a #GstFiducialCameraMeta
 *
 * Returns what the distortion coefficients mean.
 */
GstFiducialLensModel
gst_fiducial_camera_meta_get_lens_model (const GstFiducialCameraMeta *meta)
{
  g_return_val_if_fail (meta != NULL, GST_FIDUCIAL_LENS_MODEL_PINHOLE);

  return (GstFiducialLensModel) meta->value.camera.model;
}

/**
 * gst_fiducial_camera_meta_get_distortion:
 * @meta: a #GstFiducialCameraMeta
 * @n_coefficients: (out): how many there are
 *
 * Returns the distortion coefficients, in OpenCV's order.
 *
 * Returns: (array length=n_coefficients) (transfer none):
 */
const gdouble *
gst_fiducial_camera_meta_get_distortion (const GstFiducialCameraMeta *meta,
    guint *n_coefficients)
{
  g_return_val_if_fail (meta != NULL, NULL);

  *n_coefficients = meta->value.camera.n_distortion;
  return meta->value.camera.distortion;
}

/**
 * gst_fiducial_camera_meta_is_calibrated:
 * @meta: a #GstFiducialCameraMeta
 *
 * Returns whether the user gave the lens. If not, it is assumed or learnt.
 */
gboolean
gst_fiducial_camera_meta_is_calibrated (const GstFiducialCameraMeta *meta)
{
  g_return_val_if_fail (meta != NULL, FALSE);

  return meta->value.calibrated;
}

/**
 * gst_fiducial_camera_meta_is_learnt:
 * @meta: a #GstFiducialCameraMeta
 *
 * Returns whether the lens was learnt from the markers, or refined by them.
 */
gboolean
gst_fiducial_camera_meta_is_learnt (const GstFiducialCameraMeta *meta)
{
  g_return_val_if_fail (meta != NULL, FALSE);

  return meta->value.camera.learnt;
}

/**
 * gst_fiducial_camera_meta_get_focal_sigma:
 * @meta: a #GstFiducialCameraMeta
 *
 * Returns the standard deviation of fx in pixels, or 0 for a lens that is used
 * as it was given or assumed.
 */
gdouble
gst_fiducial_camera_meta_get_focal_sigma (const GstFiducialCameraMeta *meta)
{
  g_return_val_if_fail (meta != NULL, 0);

  return fid_intrinsics_focal_sigma (&meta->value.camera);
}

/**
 * gst_fiducial_camera_meta_get_readout:
 * @meta: a #GstFiducialCameraMeta
 * @readout: (out): seconds from the first row to the last: 0 for a global
 *     shutter, and negative against the direction of @axis
 * @axis: (out) (optional): whether rows or columns are read
 *
 * Gives the shutter's readout time.
 *
 * Returns: %FALSE, with a @readout of 0, while it is unknown
 */
gboolean
gst_fiducial_camera_meta_get_readout (const GstFiducialCameraMeta *meta,
    gdouble *readout, GstFiducialReadoutAxis *axis)
{
  g_return_val_if_fail (meta != NULL, FALSE);

  *readout = meta->value.camera.shutter.readout;
  if (axis)
    *axis = meta->value.camera.shutter.sideways
        ? GST_FIDUCIAL_READOUT_AXIS_HORIZONTAL
        : GST_FIDUCIAL_READOUT_AXIS_VERTICAL;
  return meta->value.camera.shutter.has_readout;
}

/**
 * gst_fiducial_camera_meta_get_exposure:
 * @meta: a #GstFiducialCameraMeta
 * @exposure: (out): in seconds
 *
 * Gives the time for which each pixel was exposed.
 *
 * Returns: %FALSE, with an @exposure of 0, while it is unknown
 */
gboolean
gst_fiducial_camera_meta_get_exposure (const GstFiducialCameraMeta *meta,
    gdouble *exposure)
{
  g_return_val_if_fail (meta != NULL, FALSE);

  *exposure = meta->value.camera.shutter.exposure;
  return meta->value.camera.shutter.has_exposure;
}

/**
 * gst_fiducial_camera_meta_deskew_corner:
 * @meta: a #GstFiducialCameraMeta
 * @marker: a marker of the same buffer
 * @corner: from 0 to 3, in the order of gst_fiducial_marker_get_corners()
 * @x: (out): its pixel's x
 * @y: (out): its pixel's y
 *
 * Gives a corner at the frame's time, where a global shutter would have shown
 * it. The marker's pose is fitted to these. Where the readout or the marker's
 * motion is unknown, it is the corner in the picture.
 */
void
gst_fiducial_camera_meta_deskew_corner (const GstFiducialCameraMeta *meta,
    const GstFiducialMarker *marker, guint corner, gdouble *x, gdouble *y)
{
  FidVec2 pixel;

  g_return_if_fail (meta != NULL && marker != NULL);
  g_return_if_fail (corner < 4);

  pixel = fid_marker_deskew ((const FidMarker *) marker, corner,
      meta->value.camera.shutter.readout);
  *x = pixel.x;
  *y = pixel.y;
}

/**
 * gst_fiducial_camera_meta_project:
 * @meta: a #GstFiducialCameraMeta
 * @point: (array fixed-size=3): a point in the camera's frame
 * @x: (out): its pixel's x
 * @y: (out): its pixel's y
 *
 * Projects a point into the picture, through the lens.
 *
 * Returns: %FALSE if @point is not in front of the camera
 */
gboolean
gst_fiducial_camera_meta_project (const GstFiducialCameraMeta *meta,
    const gdouble *point, gdouble *x, gdouble *y)
{
  FidVec2 pixel = { 0, 0 };
  gboolean in_front;

  g_return_val_if_fail (meta != NULL, FALSE);

  in_front = fid_camera_project (&meta->value.camera,
      fid_vec3 (point[0], point[1], point[2]), &pixel, NULL);
  *x = pixel.x;
  *y = pixel.y;
  return in_front;
}
