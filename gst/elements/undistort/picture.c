#include "gst/elements/undistort/picture.h"

#include "gst/elements/common/frame.h"
#include "lib/camera/remap/remap.h"

#include <string.h>

G_STATIC_ASSERT (GST_FIDUCIAL_MAX_SIDE <= FID_REMAP_MAX_SIDE);

struct _GstUndistortPicture
{
  GPtrArray *remaps;
  const FidRemap *by_plane[GST_VIDEO_MAX_PLANES]; /* U and V share one */
};

typedef struct
{
  const GstUndistortPicture *picture;
  const GstVideoFrame *in;
  GstVideoFrame *out;
  guint n_bands;
} Job;

static FidPlaneLayout
plane_layout (const GstVideoInfo *info, guint plane)
{
  const GstVideoFormatInfo *format = info->finfo;
  FidPlaneLayout layout = { .period = 1 };
  gint blacks[GST_VIDEO_MAX_COMPONENTS], ranges[GST_VIDEO_MAX_COMPONENTS];

  gst_video_color_range_offsets (info->colorimetry.range, format, blacks,
      ranges);
  blacks[GST_VIDEO_COMP_A] = G_MAXUINT8;

  for (guint i = 0; i < format->n_components; i++) {
    if (format->plane[i] == plane) {
      layout.period = MAX (layout.period, format->pixel_stride[i]);
      layout.y_shift = format->h_sub[i];
    }
  }
  for (gint byte = 0; byte < layout.period; byte++) {
    /* The x of RGBx is no component. */
    layout.bytes[byte].step = layout.period;
    layout.bytes[byte].black = G_MAXUINT8;

    for (guint i = 0; i < format->n_components; i++) {
      if (format->plane[i] == plane &&
          (guint) (byte % format->pixel_stride[i]) == format->poffset[i]) {
        layout.bytes[byte].step = format->pixel_stride[i];
        layout.bytes[byte].x_shift = format->w_sub[i];
        layout.bytes[byte].black = blacks[i];
      }
    }
  }
  return layout;
}

GstUndistortPicture *
gst_undistort_picture_new (const FidRectifier *rectifier,
    const GstVideoInfo *info)
{
  GstUndistortPicture *self = g_new0 (GstUndistortPicture, 1);
  FidPlaneLayout last = { 0 };

  self->remaps =
      g_ptr_array_new_with_free_func ((GDestroyNotify) fid_remap_free);
  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (info); plane++) {
    FidPlaneLayout layout = plane_layout (info, plane);

    if (memcmp (&layout, &last, sizeof (layout)) != 0)
      g_ptr_array_add (self->remaps, fid_remap_new (rectifier, &layout));
    self->by_plane[plane] = self->remaps->pdata[self->remaps->len - 1];
    last = layout;
  }
  return self;
}

void
gst_undistort_picture_free (GstUndistortPicture *picture)
{
  g_ptr_array_unref (picture->remaps);
  g_free (picture);
}

static void
run_band (guint band, guint worker, gpointer data)
{
  const Job *job = data;

  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (job->in); plane++)
    fid_remap_run (job->picture->by_plane[plane], band, job->n_bands,
        GST_VIDEO_FRAME_PLANE_DATA (job->in, plane),
        GST_VIDEO_FRAME_PLANE_STRIDE (job->in, plane),
        GST_VIDEO_FRAME_PLANE_DATA (job->out, plane),
        GST_VIDEO_FRAME_PLANE_STRIDE (job->out, plane));
}

void
gst_undistort_picture_run (const GstUndistortPicture *picture,
    FidWorkers *workers, const GstVideoFrame *in, GstVideoFrame *out)
{
  Job job = { picture, in, out, fid_workers_count (workers) };

  fid_workers_run (workers, job.n_bands, run_band, &job);
}
