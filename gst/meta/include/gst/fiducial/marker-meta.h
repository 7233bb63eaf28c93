#pragma once

#include <gst/fiducial/prelude.h>

G_BEGIN_DECLS

/**
 * GstFiducialMarker:
 *
 * A marker seen in a picture.
 */
typedef struct _GstFiducialMarker GstFiducialMarker;

/**
 * GstFiducialMarkerMeta:
 *
 * The markers seen in a buffer's picture. It follows a scaling of the picture,
 * and is dropped when the picture is flipped, cropped or letterboxed.
 */
typedef struct _GstFiducialMarkerMeta GstFiducialMarkerMeta;

#define GST_TYPE_FIDUCIAL_MARKER (gst_fiducial_marker_get_type ())
#define GST_FIDUCIAL_MARKER_META_API_TYPE \
  (gst_fiducial_marker_meta_api_get_type ())

GST_FIDUCIAL_API GType gst_fiducial_marker_meta_api_get_type (void);
GST_FIDUCIAL_API const GstMetaInfo *gst_fiducial_marker_meta_get_info (void);

GST_FIDUCIAL_API GstFiducialMarkerMeta *gst_buffer_get_fiducial_marker_meta (
    GstBuffer *buffer);
GST_FIDUCIAL_API GstFiducialMarkerMeta *gst_buffer_add_fiducial_marker_meta (
    GstBuffer *buffer, gint width, gint height);
GST_FIDUCIAL_API void gst_fiducial_marker_meta_add_marker (
    GstFiducialMarkerMeta *meta, gint id, const gchar *dictionary,
    const gdouble *corners);

GST_FIDUCIAL_API guint gst_fiducial_marker_meta_get_n_markers (
    const GstFiducialMarkerMeta *meta);
GST_FIDUCIAL_API const GstFiducialMarker *gst_fiducial_marker_meta_get_marker (
    const GstFiducialMarkerMeta *meta, guint index);
GST_FIDUCIAL_API void gst_fiducial_marker_meta_get_size (
    const GstFiducialMarkerMeta *meta, gint *width, gint *height);
GST_FIDUCIAL_API GstClockTime gst_fiducial_marker_meta_get_capture_time (
    const GstFiducialMarkerMeta *meta);

GST_FIDUCIAL_API GType gst_fiducial_marker_get_type (void);
GST_FIDUCIAL_API GstFiducialMarker *gst_fiducial_marker_copy (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API void gst_fiducial_marker_free (GstFiducialMarker *marker);

GST_FIDUCIAL_API gint gst_fiducial_marker_get_id (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API const gchar *gst_fiducial_marker_get_dictionary (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API const gdouble *gst_fiducial_marker_get_corners (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API const gdouble *gst_fiducial_marker_get_covariance (
    const GstFiducialMarker *marker, guint *n_values);
GST_FIDUCIAL_API guint gst_fiducial_marker_get_corrected_bits (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API gdouble gst_fiducial_marker_get_confidence (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API gdouble gst_fiducial_marker_get_visible (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API guint gst_fiducial_marker_get_track (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API const gchar *gst_fiducial_marker_get_target (
    const GstFiducialMarker *marker);
GST_FIDUCIAL_API gboolean gst_fiducial_marker_is_rejected (
    const GstFiducialMarker *marker);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstFiducialMarker, gst_fiducial_marker_free)

G_END_DECLS
