/* An element's properties, as a table over a structure of settings.
 *
 * The settings are under the object lock. A value that is set while the element
 * is stopped is checked when it starts, and a bad one fails the start. While it
 * runs, a value is checked as it is set: a bad one is posted as an error and
 * not stored, so the stream and the getter keep the earlier one. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Flags of a property that can change while playing, and of one that cannot. */
#define GST_FIDUCIAL_PARAM_LIVE \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define GST_FIDUCIAL_PARAM_READY \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

typedef struct
{
  gsize offset; /* of its field in the settings, which has the spec's C type */
  GParamSpec *spec;

  /* Optional. Checks what a range cannot, reads any file, and leaves the result
   * in @element, unless it fails. @settings hold the new value. It is called at
   * the start and when a live property is set, by one thread at a time, without
   * the object lock. Neighbours in the table may share one, which the start
   * then calls once. */
  gboolean (*load) (gpointer element, gconstpointer settings, GError **error);

  /* Optional. Called after a value is stored, with no lock held. */
  void (*changed) (gpointer element);

  /* While stopped, a number out of range is ignored with a warning, as is
   * GObject's way, and does not fail the start. */
  gboolean tolerant;
} GstFiducialProperty;

/* For class_init. The settings lie @offset bytes into an instance. */
void gst_fiducial_properties_install (gpointer klass, gssize offset, gsize size,
    const GstFiducialProperty *properties, guint n_properties);

/* For the init of a final type. Stores the defaults. The strings among the
 * settings are freed with @element. */
void gst_fiducial_properties_init (gpointer element);

/* For the change from READY to PAUSED. Checks and loads all the settings.
 * FALSE, with an error posted, if one is bad. */
gboolean gst_fiducial_properties_start (gpointer element);

/* Registers the type of an enum property. @values must last. */
GType gst_fiducial_enum_register (const gchar *name, const GEnumValue *values);

G_END_DECLS
