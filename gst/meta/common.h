/* What the metas' implementations share. */
#pragma once

#include "gst/meta/private.h"

#include <gst/video/video.h>

G_BEGIN_DECLS

/* Tags for a meta that holds pixels, and for one that does not. */
extern const gchar *gst_fiducial_pixel_tags[];
extern const gchar *gst_fiducial_no_tags[];

/* Defines prefix_api_get_type() and prefix_get_info(). */
#define GST_FIDUCIAL_DEFINE_META(name, prefix, type, tags, init, free, \
    transform) \
  GType prefix##_api_get_type (void) \
  { \
    static gsize api = 0; \
    if (g_once_init_enter (&api)) \
      g_once_init_leave (&api, gst_meta_api_type_register (name "API", tags)); \
    return api; \
  } \
  const GstMetaInfo *prefix##_get_info (void) \
  { \
    static const GstMetaInfo *info = NULL; \
    if (g_once_init_enter (&info)) \
      g_once_init_leave (&info, \
          gst_meta_register (prefix##_api_get_type (), name, sizeof (type), \
              init, free, transform)); \
    return info; \
  }

/* The size that a meta for a picture of *@width by *@height has after a
 * transform. FALSE if the meta cannot follow it. */
gboolean gst_fiducial_transform_size (GQuark type, gconstpointer data,
    gint *width, gint *height);

/* GStreamer 1.20's videoscale scales a meta and then copies it as well, and the
 * copy must not replace the scaled one. So that one keeps its source's sequence
 * number, which is never 0. @to may be NULL. */
#define GST_FIDUCIAL_IS_SCALED_FROM(to, from) \
  ((to) && (to)->scaled_from == gst_meta_get_seqnum (from))

/* An element of @list, or NULL past its end. */
gconstpointer gst_fiducial_list_get (GArray *list, guint index);

/* The element of @list, whose elements start with a name, that has @name. */
gconstpointer gst_fiducial_list_find (GArray *list, const gchar *name);

/* For an array that may be absent. It needs a length beside it, since PyGObject
 * aborts on a NULL array of fixed size. */
const gdouble *gst_fiducial_optional_values (gboolean present,
    const gdouble *values, guint count, guint *n_values);

G_END_DECLS
