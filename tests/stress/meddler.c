#include "tests/stress/meddler.h"

#include <gst/base/gstbasesrc.h>
#include <gst/base/gstbasetransform.h>

#define REST_MICROSECONDS 500
#define SETTINGS_A_BAD_ONE 2000

/* Good values for strings. One that is not listed keeps its first value, but is
 * still set. */
static const struct
{
  const gchar *property, *value;
} strings[] = {
  { "axis", "0,1,4" },
  { "board", "grid:2x2,size=0.1,gap=0.02,first-id=6" },
  { "calibration", "280,280,160,120,-0.1,0.02,0,0" },
  { "calibration-camera", "0" },
  { "dictionary", "4x4_100" },
  { "ids", "5-9" },
  { "marker-sizes", "7=0.05" },
  { "plot-target", "7" },
};

typedef struct
{
  GObject *element;
  GParamSpec *spec;
  GValue first;
} Property;

struct _Meddler
{
  GArray *properties;
  GRand *random;
  GThread *thread;
  gint stopping; /* atomic */
};

static gboolean
is_ours (const GParamSpec *spec)
{
  /* GstBaseSrc stalls if it becomes live while it runs. */
  return spec->owner_type != GST_TYPE_OBJECT &&
      spec->owner_type != GST_TYPE_BASE_SRC &&
      spec->owner_type != GST_TYPE_BASE_TRANSFORM &&
      !g_str_equal (spec->name, "is-live");
}

static void
add_properties (const GValue *item, gpointer properties)
{
  GObject *element = g_value_get_object (item);
  GstElementFactory *factory = gst_element_get_factory (GST_ELEMENT (element));
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n_specs);

  if (g_strcmp0 (
          gst_plugin_feature_get_plugin_name (GST_PLUGIN_FEATURE (factory)),
          "fiducial") != 0 ||
      g_str_equal (GST_OBJECT_NAME (element), "fixed"))
    return;

  for (guint i = 0; i < n_specs; i++) {
    Property property = { element, specs[i] };

    if (is_ours (specs[i])) {
      g_object_get_property (element, specs[i]->name, &property.first);
      g_array_append_val (properties, property);
    }
  }
}

static void
vary_string (const GParamSpec *spec, GValue *value)
{
  for (gsize i = 0; i < G_N_ELEMENTS (strings); i++)
    if (g_str_equal (spec->name, strings[i].property))
      g_value_set_static_string (value, strings[i].value);
}

static void
vary (GParamSpec *spec, GValue *value, GRand *random)
{
  const GEnumClass *choices;

  switch (G_TYPE_FUNDAMENTAL (spec->value_type)) {
    case G_TYPE_STRING:
      vary_string (spec, value);
      break;
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value, !g_value_get_boolean (value));
      break;
    case G_TYPE_ENUM:
      choices = G_PARAM_SPEC_ENUM (spec)->enum_class;
      g_value_set_enum (value,
          choices->values[g_rand_int (random) % choices->n_values].value);
      break;
    case G_TYPE_INT:
      g_value_set_int (value, g_value_get_int (value) + 1);
      break;
    case G_TYPE_UINT:
      g_value_set_uint (value, g_rand_int_range (random, 1, 4));
      break;
    case G_TYPE_INT64:
      g_value_set_int64 (value,
          g_rand_int_range (random, -GST_SECOND / 30, GST_SECOND / 30));
      break;
    case G_TYPE_UINT64:
      g_value_set_uint64 (value, g_rand_int_range (random, 0, GST_SECOND / 5));
      break;
    case G_TYPE_DOUBLE:
      g_value_set_double (value,
          g_value_get_double (value) ? g_value_get_double (value) / 2 : 0.5);
      break;
    default:
      g_error ("%s is of a type that cannot be varied yet", spec->name);
  }
}

/* The string is a path that cannot be read or made. */
static void
spoil (GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value))
    g_value_set_static_string (value, "/dev/null/nothing");
  else if (G_VALUE_HOLDS_DOUBLE (value))
    g_value_set_double (value, -1);
}

#define CLAMP_AS(TYPE, name) \
  if (G_IS_PARAM_SPEC_##TYPE (spec)) \
    g_value_set_##name (value, \
        CLAMP (g_value_get_##name (value), \
            G_PARAM_SPEC_##TYPE (spec)->minimum, \
            G_PARAM_SPEC_##TYPE (spec)->maximum));

/* Before GLib 2.74, g_param_value_validate() leaves our numbers as they are. */
static void
clamp (GParamSpec *spec, GValue *value)
{
  CLAMP_AS (INT, int);
  CLAMP_AS (UINT, uint);
  CLAMP_AS (INT64, int64);
  CLAMP_AS (UINT64, uint64);
  CLAMP_AS (DOUBLE, double);
}

static void
meddle_with (const Property *property, GRand *random)
{
  const gchar *name = property->spec->name;
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (property->element, name, &value);
  if (!(property->spec->flags & G_PARAM_WRITABLE))
    return;

  g_value_copy (&property->first, &value);
  if (g_rand_int_range (random, 0, SETTINGS_A_BAD_ONE) == 0)
    spoil (&value);
  else if (g_rand_boolean (random))
    vary (property->spec, &value, random);
  clamp (property->spec, &value);
  g_object_set_property (property->element, name, &value);
}

static gpointer
meddle (gpointer data)
{
  Meddler *meddler = data;

  while (!g_atomic_int_get (&meddler->stopping)) {
    for (guint i = 0; i < meddler->properties->len; i++)
      meddle_with (&g_array_index (meddler->properties, Property, i),
          meddler->random);
    g_usleep (REST_MICROSECONDS);
  }
  return NULL;
}

static void
restore (gpointer data)
{
  Property *property = data;

  if (property->spec->flags & G_PARAM_WRITABLE)
    g_object_set_property (property->element, property->spec->name,
        &property->first);
  g_value_unset (&property->first);
}

Meddler *
meddler_start (GstBin *pipeline, guint32 seed)
{
  g_autoptr (GstIterator) elements = gst_bin_iterate_elements (pipeline);
  Meddler *meddler = g_new0 (Meddler, 1);

  meddler->properties = g_array_new (FALSE, FALSE, sizeof (Property));
  g_array_set_clear_func (meddler->properties, restore);
  gst_iterator_foreach (elements, add_properties, meddler->properties);
  meddler->random = g_rand_new_with_seed (seed);
  meddler->thread = g_thread_new ("meddler", meddle, meddler);
  return meddler;
}

void
meddler_stop (Meddler *meddler)
{
  g_atomic_int_set (&meddler->stopping, TRUE);
  g_thread_join (meddler->thread);
  g_array_unref (meddler->properties);
  g_rand_free (meddler->random);
  g_free (meddler);
}
