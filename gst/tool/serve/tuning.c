#include "gst/tool/serve/tuning.h"

#include "lib/base/error.h"
#include "lib/motion/filter.h"

static const gchar *const names[] = { "filter", "process-noise",
  "position-process-noise", "measurement-noise", "position-measurement-noise",
  "pixel-noise", "process-covariance", "measurement-covariance", NULL };

static const gchar *
get_text (const GValue *value)
{
  if (G_VALUE_HOLDS_ENUM (value))
    return g_enum_get_value (g_type_class_peek (G_VALUE_TYPE (value)),
        g_value_get_enum (value))
        ->value_nick;
  return g_value_get_string (value) ? g_value_get_string (value) : "";
}

void
tool_tuning_describe (FidRecordVisitor *out, const gchar *key, GObject *filter)
{
  out->begin (out, key, FID_CONTAINER_OBJECT);
  for (const gchar *const *name = names; *name; name++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (filter, *name, &value);
    if (G_VALUE_HOLDS_DOUBLE (&value))
      out->number (out, *name, g_value_get_double (&value));
    else
      out->text (out, *name, get_text (&value));
  }
  out->end (out, FID_CONTAINER_OBJECT);
}

static gboolean
parse_number (const GParamSpec *spec, const gchar *text, GValue *value,
    GError **error)
{
  const GParamSpecDouble *range = G_PARAM_SPEC_DOUBLE (spec);
  gchar *end;
  gdouble number = g_ascii_strtod (text, &end);

  g_value_set_double (value, number);
  return (end > text && !*end && number >= range->minimum &&
             number <= range->maximum) ||
      fid_fail (error, FID_ERROR_INVALID,
          "%s must be a number from %g to %g, not \"%s\"", spec->name,
          range->minimum, range->maximum, text);
}

static gboolean
parse_choice (const GParamSpec *spec, const gchar *text, GValue *value,
    GError **error)
{
  GEnumClass *choices = G_PARAM_SPEC_ENUM (spec)->enum_class;
  const GEnumValue *chosen = g_enum_get_value_by_nick (choices, text);
  g_autoptr (GString) list = g_string_new (NULL);

  if (chosen) {
    g_value_set_enum (value, chosen->value);
    return TRUE;
  }
  for (guint i = 0; i < choices->n_values; i++)
    g_string_append_printf (list, "%s%s", i > 0 ? ", " : "",
        choices->values[i].value_nick);
  return fid_fail (error, FID_ERROR_INVALID, "%s must be one of %s, not \"%s\"",
      spec->name, list->str, text);
}

/* The element would answer a bad value with an error, which ends the stream. */
static gboolean
parse (GObject *filter, const gchar *name, const gchar *text, GValue *value,
    GError **error)
{
  FidNoiseDiagonal diagonal;
  const GParamSpec *spec;

  if (!g_utf8_validate (name, -1, NULL) || !g_utf8_validate (text, -1, NULL))
    return fid_fail (error, FID_ERROR_INVALID, "the form is not UTF-8");
  if (!g_strv_contains (names, name))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" is neither the filter nor one of its noise settings", name);

  spec = g_object_class_find_property (G_OBJECT_GET_CLASS (filter), name);
  g_value_init (value, spec->value_type);
  if (G_VALUE_HOLDS_DOUBLE (value))
    return parse_number (spec, text, value, error);
  if (G_VALUE_HOLDS_ENUM (value))
    return parse_choice (spec, text, value, error);
  g_value_set_string (value, text);
  return fid_noise_diagonal_parse (&diagonal, name, text, error);
}

gboolean
tool_tuning_apply (GObject *filter, GHashTable *form, GError **error)
{
  guint count;
  g_autofree const gchar **given =
      (const gchar **) g_hash_table_get_keys_as_array (form, &count);
  g_autoptr (GArray) values = g_array_new (FALSE, TRUE, sizeof (GValue));

  if (count == 0)
    return fid_fail (error, FID_ERROR_INVALID,
        "the body must be a form, such as filter=discrete&process-noise=0.3");

  g_array_set_clear_func (values, (GDestroyNotify) g_value_unset);
  g_array_set_size (values, count);
  for (guint i = 0; i < count; i++)
    if (!parse (filter, given[i], g_hash_table_lookup (form, given[i]),
            &g_array_index (values, GValue, i), error))
      return FALSE;
  g_object_setv (filter, count, given, (const GValue *) values->data);
  return TRUE;
}
