#pragma once

#include <gst/fiducial/prelude.h>

G_BEGIN_DECLS

/**
 * GstFiducialCameraMeta:
 *
 * The camera that a buffer's corners refer to. It follows a scaling of the
 * picture, and is dropped when the picture is flipped, cropped or letterboxed.
 */
typedef struct _GstFiducialCameraMeta GstFiducialCameraMeta;

/**
 * GstFiducialLensModel:
 * @GST_FIDUCIAL_LENS_MODEL_PINHOLE: OpenCV's model, with up to 14 coefficients
 * @GST_FIDUCIAL_LENS_MODEL_FISHEYE: the equidistant model, with 4
 *
 * What the distortion coefficients mean.
 */
typedef enum
{
  GST_FIDUCIAL_LENS_MODEL_PINHOLE,
  GST_FIDUCIAL_LENS_MODEL_FISHEYE,
} GstFiducialLensModel;

#define GST_FIDUCIAL_CAMERA_META_API_TYPE \
  (gst_fiducial_camera_meta_api_get_type ())

GST_FIDUCIAL_API GType gst_fiducial_camera_meta_api_get_type (void);
GST_FIDUCIAL_API const GstMetaInfo *gst_fiducial_camera_meta_get_info (void);

GST_FIDUCIAL_API GstFiducialCameraMeta *gst_buffer_get_fiducial_camera_meta (
    GstBuffer *buffer);

GST_FIDUCIAL_API void gst_fiducial_camera_meta_get_size (
    const GstFiducialCameraMeta *meta, gint *width, gint *height);
GST_FIDUCIAL_API void gst_fiducial_camera_meta_get_intrinsics (
    const GstFiducialCameraMeta *meta, gdouble *fx, gdouble *fy, gdouble *cx,
    gdouble *cy, gdouble *skew);
GST_FIDUCIAL_API GstFiducialLensModel gst_fiducial_camera_meta_get_lens_model (
    const GstFiducialCameraMeta *meta);
GST_FIDUCIAL_API const gdouble *gst_fiducial_camera_meta_get_distortion (
    const GstFiducialCameraMeta *meta, guint *n_coefficients);
GST_FIDUCIAL_API gboolean gst_fiducial_camera_meta_is_calibrated (
    const GstFiducialCameraMeta *meta);
GST_FIDUCIAL_API gboolean gst_fiducial_camera_meta_project (
    const GstFiducialCameraMeta *meta, const gdouble *point, gdouble *x,
    gdouble *y);

G_END_DECLS
