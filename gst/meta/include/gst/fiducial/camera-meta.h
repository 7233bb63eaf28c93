#pragma once

#include <gst/fiducial/marker-meta.h>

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

/**
 * GstFiducialReadoutAxis:
 * @GST_FIDUCIAL_READOUT_AXIS_VERTICAL: rows are read, from top to bottom
 * @GST_FIDUCIAL_READOUT_AXIS_HORIZONTAL: columns are read, from left to right,
 *     as in a video that was turned
 *
 * The way that a rolling shutter crosses the picture, if its readout time is
 * positive.
 */
typedef enum
{
  GST_FIDUCIAL_READOUT_AXIS_VERTICAL,
  GST_FIDUCIAL_READOUT_AXIS_HORIZONTAL,
} GstFiducialReadoutAxis;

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
GST_FIDUCIAL_API gboolean gst_fiducial_camera_meta_is_learnt (
    const GstFiducialCameraMeta *meta);
GST_FIDUCIAL_API gdouble gst_fiducial_camera_meta_get_focal_sigma (
    const GstFiducialCameraMeta *meta);
GST_FIDUCIAL_API gboolean gst_fiducial_camera_meta_get_readout (
    const GstFiducialCameraMeta *meta, gdouble *readout,
    GstFiducialReadoutAxis *axis);
GST_FIDUCIAL_API gboolean gst_fiducial_camera_meta_get_exposure (
    const GstFiducialCameraMeta *meta, gdouble *exposure);
GST_FIDUCIAL_API void gst_fiducial_camera_meta_deskew_corner (
    const GstFiducialCameraMeta *meta, const GstFiducialMarker *marker,
    guint corner, gdouble *x, gdouble *y);
GST_FIDUCIAL_API gboolean gst_fiducial_camera_meta_project (
    const GstFiducialCameraMeta *meta, const gdouble *point, gdouble *x,
    gdouble *y);

G_END_DECLS
