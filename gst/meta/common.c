#include "gst/meta/common.h"

G_STATIC_ASSERT (G_STRUCT_OFFSET (FidPose, target) == 0);
G_STATIC_ASSERT (G_STRUCT_OFFSET (FidMotion, target) == 0);

const gchar *gst_fiducial_pixel_tags[] = { GST_META_TAG_VIDEO_STR,
  GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };
const gchar *gst_fiducial_no_tags[] = { NULL };

static gdouble
display_aspect_ratio (const GstVideoInfo *info)
{
  return (gdouble) info->width * info->par_n / info->height / info->par_d;
}

/* videoscale answers a change of the display aspect ratio with borders or with
 * a stretch, and does not tell the transform which. */
static gboolean
may_have_borders (const GstVideoMetaTransform *scale)
{
  const GstVideoInfo *out = scale->out_info;
  gdouble ratio =
      display_aspect_ratio (out) / display_aspect_ratio (scale->in_info);

  /* It rounds the height down, and takes borders of no rows for none. */
  return floor (out->height * ratio + 1e-6) != out->height;
}

gboolean
gst_fiducial_transform_size (GQuark type, gconstpointer data, gint *width,
    gint *height)
{
  const GstVideoMetaTransform *scale = data;

  if (GST_META_TRANSFORM_IS_COPY (type))
    return TRUE;
  if (!GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    return FALSE;
  if (scale->in_info->width != *width || scale->in_info->height != *height ||
      may_have_borders (scale))
    return FALSE;

  *width = scale->out_info->width;
  *height = scale->out_info->height;
  return TRUE;
}

gconstpointer
gst_fiducial_list_get (GArray *list, guint index)
{
  if (index >= list->len)
    return NULL;
  return list->data + (gsize) index * g_array_get_element_size (list);
}

gconstpointer
gst_fiducial_list_find (GArray *list, const gchar *name)
{
  for (guint i = 0; i < list->len; i++)
    if (g_str_equal (gst_fiducial_list_get (list, i), name))
      return gst_fiducial_list_get (list, i);
  return NULL;
}

const gdouble *
gst_fiducial_optional_values (gboolean present, const gdouble *values,
    guint count, guint *n_values)
{
  if (n_values)
    *n_values = present ? count : 0;
  return present ? values : NULL;
}
