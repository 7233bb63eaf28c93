#include "gst/elements/common/properties.h"

#include "gst/elements/elements.h"
#include "lib/base/error.h"

/* Hangs on each installed spec. */
typedef struct
{
  GstFiducialProperty property;
  gssize settings_offset;
  gsize settings_size;
} Entry;

/* Hangs on each element. */
typedef struct
{
  gpointer element;
  GPtrArray *entries;
  GRecMutex lock; /* held from a value's check until it is stored */
} State;

static GQuark
data_quark (void)
{
  return g_quark_from_static_string ("gst-fiducial-properties");
}

static gpointer
settings_of (gpointer element, const Entry *entry)
{
  return G_STRUCT_MEMBER_P (element, entry->settings_offset);
}

/* Each type of property, with its C type and its name in GValue's functions. */
#define FOR_EACH_TYPE(CASE) \
  CASE (G_TYPE_BOOLEAN, gboolean, boolean) \
  CASE (G_TYPE_ENUM, gint, enum) \
  CASE (G_TYPE_INT, gint, int) \
  CASE (G_TYPE_UINT, guint, uint) \
  CASE (G_TYPE_INT64, gint64, int64) \
  CASE (G_TYPE_UINT64, guint64, uint64) \
  CASE (G_TYPE_DOUBLE, gdouble, double) \
  CASE (G_TYPE_STRING, const gchar *, string)

#define READ(type, ctype, name) \
  if (G_VALUE_HOLDS (value, type)) \
    g_value_set_##name (value, G_STRUCT_MEMBER (ctype, settings, offset));
#define WRITE(type, ctype, name) \
  if (G_VALUE_HOLDS (value, type)) \
    G_STRUCT_MEMBER (ctype, settings, offset) = g_value_get_##name (value);

static void
read_field (gpointer settings, gsize offset, GValue *value)
{
  FOR_EACH_TYPE (READ);
}

/* A string is only lent. */
static void
write_field (gpointer settings, gsize offset, const GValue *value)
{
  FOR_EACH_TYPE (WRITE);
}

static void
store (gpointer element, const Entry *entry, const GValue *value)
{
  gpointer settings = settings_of (element, entry);
  gchar **string = G_STRUCT_MEMBER_P (settings, entry->property.offset);

  if (G_VALUE_HOLDS_STRING (value)) {
    g_free (*string);
    *string = g_value_dup_string (value);
  } else {
    write_field (settings, entry->property.offset, value);
  }
}

static gchar *
format_number (const GValue *value)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  if (!G_VALUE_HOLDS_DOUBLE (value))
    return gst_value_serialize (value);
  return g_strdup (g_ascii_formatd (text, sizeof (text), "%.12g",
      g_value_get_double (value)));
}

/* What @value must be, given the @nearest one that is allowed. */
static gchar *
describe_limit (const GValue *value, const GValue *nearest)
{
  g_autofree gchar *limit = format_number (nearest);

  if (G_VALUE_HOLDS_DOUBLE (value) && g_value_get_double (value) <= 0 &&
      g_value_get_double (nearest) > 0)
    return g_strdup ("positive");

  switch (gst_value_compare (value, nearest)) {
    case GST_VALUE_LESS_THAN:
      return g_strconcat ("at least ", limit, NULL);
    case GST_VALUE_GREATER_THAN:
      return g_strconcat ("at most ", limit, NULL);
    default:
      return g_strdup ("a number");
  }
}

static gboolean
check_range (GParamSpec *spec, const GValue *value, GError **error)
{
  g_auto (GValue) nearest = G_VALUE_INIT;
  g_autofree gchar *given = NULL, *limit = NULL;

  gst_value_init_and_copy (&nearest, value);
  if (!g_param_value_validate (spec, &nearest))
    return TRUE;

  given = format_number (value);
  limit = describe_limit (value, &nearest);
  return fid_fail (error, FID_ERROR_INVALID, "%s is %s, but must be %s",
      spec->name, given, limit);
}

static gboolean
load_value (gpointer element, const Entry *entry, const GValue *value,
    GError **error)
{
  g_autofree gpointer settings = NULL;

  if (!entry->property.load ||
      !(entry->property.spec->flags & GST_PARAM_MUTABLE_PLAYING))
    return TRUE;

  settings = g_memdup2 (settings_of (element, entry), entry->settings_size);
  write_field (settings, entry->property.offset, value);
  return entry->property.load (element, settings, error);
}

/* An element that is on its way to PAUSED may have loaded its settings. */
static gboolean
is_running (gpointer element)
{
  gboolean running;

  GST_OBJECT_LOCK (element);
  running = GST_STATE (element) >= GST_STATE_PAUSED ||
      (GST_STATE_NEXT (element) == GST_STATE_PAUSED &&
          GST_STATE_RETURN (element) != GST_STATE_CHANGE_FAILURE);
  GST_OBJECT_UNLOCK (element);
  return running;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  const Entry *entry = g_param_spec_get_qdata (spec, data_quark ());
  const GstFiducialProperty *property = &entry->property;
  State *state = g_object_get_qdata (object, data_quark ());
  g_autoptr (GError) error = NULL;
  gboolean running, good;

  g_rec_mutex_lock (&state->lock);
  running = is_running (object);
  good = running
      ? check_range (property->spec, value, &error) &&
          load_value (object, entry, value, &error)
      : !property->tolerant || check_range (property->spec, value, &error);
  if (good) {
    GST_OBJECT_LOCK (object);
    store (object, entry, value);
    GST_OBJECT_UNLOCK (object);
  }
  g_rec_mutex_unlock (&state->lock);

  if (!good && running)
    GST_FIDUCIAL_SETTINGS_ERROR (object, error);
  else if (!good)
    g_warning ("%s; it is ignored", error->message);
  else if (property->changed)
    property->changed (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  const Entry *entry = g_param_spec_get_qdata (spec, data_quark ());

  GST_OBJECT_LOCK (object);
  read_field (settings_of (object, entry), entry->property.offset, value);
  GST_OBJECT_UNLOCK (object);
}

gboolean
gst_fiducial_properties_start (gpointer element)
{
  State *state = g_object_get_qdata (element, data_quark ());
  const Entry **entries = (const Entry **) state->entries->pdata;
  g_autoptr (GError) error = NULL;

  g_rec_mutex_lock (&state->lock);
  for (guint i = 0; i < state->entries->len && !error; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (element, entries[i]->property.spec->name, &value);
    check_range (entries[i]->property.spec, &value, &error);
  }
  for (guint i = 0; i < state->entries->len && !error; i++) {
    const GstFiducialProperty *property = &entries[i]->property;

    if (property->load &&
        (i == 0 || property->load != entries[i - 1]->property.load))
      property->load (element, settings_of (element, entries[i]), &error);
  }
  g_rec_mutex_unlock (&state->lock);

  if (error)
    GST_FIDUCIAL_SETTINGS_ERROR (element, error);
  return !error;
}

static void
state_free (gpointer data)
{
  State *state = data;

  for (guint i = 0; i < state->entries->len; i++) {
    const Entry *entry = state->entries->pdata[i];

    if (entry->property.spec->value_type == G_TYPE_STRING)
      g_free (G_STRUCT_MEMBER (gchar *, settings_of (state->element, entry),
          entry->property.offset));
  }
  g_ptr_array_unref (state->entries);
  g_rec_mutex_clear (&state->lock);
  g_free (state);
}

void
gst_fiducial_properties_init (gpointer element)
{
  State *state = g_new0 (State, 1);
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n_specs);

  state->element = element;
  state->entries = g_ptr_array_new ();
  g_rec_mutex_init (&state->lock);
  g_object_set_qdata_full (element, data_quark (), state, state_free);

  for (guint i = 0; i < n_specs; i++) {
    Entry *entry = g_param_spec_get_qdata (specs[i], data_quark ());

    if (entry) {
      g_ptr_array_add (state->entries, entry);
      store (element, entry, g_param_spec_get_default_value (specs[i]));
    }
  }
}

G_GNUC_UNUSED static gboolean
is_always_valid (GParamSpec *spec, const GValue *value)
{
  return TRUE;
}

/* Where GLib allows it, g_param_value_validate() still clamps for those who
 * ask. */
static void
unchecked_class_init (gpointer klass, gpointer data)
{
#if GLIB_CHECK_VERSION(2, 74, 0)
  G_PARAM_SPEC_CLASS (klass)->value_is_valid = is_always_valid;
#else
  G_PARAM_SPEC_CLASS (klass)->value_validate = NULL;
#endif
}

/* GObject drops a number that is out of range before the element sees it. This
 * copy of @spec shows the same range, but lets any number through. */
static GParamSpec *
unchecked_copy (GParamSpec *spec)
{
  g_autofree gchar *name =
      g_strconcat ("GstFiducial", G_PARAM_SPEC_TYPE_NAME (spec), NULL);
  GType type = g_type_from_name (name);
  GTypeQuery parent;
  GParamSpec *copy;

  g_type_query (G_PARAM_SPEC_TYPE (spec), &parent);
  if (!type)
    type = g_type_register_static_simple (parent.type, name, parent.class_size,
        unchecked_class_init, parent.instance_size, NULL, 0);

  copy = g_param_spec_internal (type, spec->name, g_param_spec_get_nick (spec),
      g_param_spec_get_blurb (spec), spec->flags);
  /* The limits and the default. */
  memcpy (copy + 1, spec + 1, parent.instance_size - sizeof (GParamSpec));
  return copy;
}

static gboolean
has_limits (GParamSpec *spec)
{
  return (G_IS_PARAM_SPEC_DOUBLE (spec) || G_IS_PARAM_SPEC_UINT64 (spec) ||
             G_IS_PARAM_SPEC_INT64 (spec) || G_IS_PARAM_SPEC_INT (spec) ||
             G_IS_PARAM_SPEC_UINT (spec)) &&
      !(spec->flags & G_PARAM_LAX_VALIDATION);
}

void
gst_fiducial_properties_install (gpointer klass, gssize offset, gsize size,
    const GstFiducialProperty *properties, guint n_properties)
{
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;

  for (guint i = 0; i < n_properties; i++) {
    Entry entry = { properties[i], offset, size };
    GParamSpec *spec = g_param_spec_ref_sink (properties[i].spec);

    if (has_limits (spec))
      spec = unchecked_copy (spec);
    g_param_spec_set_qdata_full (spec, data_quark (),
        g_memdup2 (&entry, sizeof (entry)), g_free);
    g_object_class_install_property (klass, i + 1, spec);
  }
}

GType
gst_fiducial_enum_register (const gchar *name, const GEnumValue *values)
{
  GType type = g_enum_register_static (name, values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}
