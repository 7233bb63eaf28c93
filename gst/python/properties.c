#include "gst/python/properties.h"

static PyObject *
list_choices (const GEnumClass *choices)
{
  g_autoptr (PyObject) numbers = PyDict_New ();

  for (guint i = 0; numbers && i < choices->n_values; i++) {
    const GEnumValue *choice = &choices->values[i];
    g_autoptr (PyObject) number = PyLong_FromLong (choice->value);

    if (!number ||
        PyDict_SetItemString (numbers, choice->value_nick, number) < 0)
      return NULL;
  }
  return g_steal_pointer (&numbers);
}

#define DESCRIBE_RANGE(kind, spec) \
  Py_BuildValue ("sdd{}", kind, (gdouble) (spec)->minimum, \
      (gdouble) (spec)->maximum)

/* As is GStreamer's custom, integers of 64 bits are nanoseconds. */
static PyObject *
describe (GParamSpec *spec)
{
  switch (G_TYPE_FUNDAMENTAL (spec->value_type)) {
    case G_TYPE_BOOLEAN:
      return Py_BuildValue ("sdd{}", "flag", 0.0, 0.0);
    case G_TYPE_STRING:
      return Py_BuildValue ("sdd{}", "text", 0.0, 0.0);
    case G_TYPE_ENUM:
      return Py_BuildValue ("sddN", "choice", 0.0, 0.0,
          list_choices (G_PARAM_SPEC_ENUM (spec)->enum_class));
    case G_TYPE_UINT:
      return DESCRIBE_RANGE ("count", G_PARAM_SPEC_UINT (spec));
    case G_TYPE_DOUBLE:
      return DESCRIBE_RANGE ("number", G_PARAM_SPEC_DOUBLE (spec));
    case G_TYPE_INT64:
      return DESCRIBE_RANGE ("duration", G_PARAM_SPEC_INT64 (spec));
    case G_TYPE_UINT64:
      return DESCRIBE_RANGE ("duration", G_PARAM_SPEC_UINT64 (spec));
    default:
      return PyErr_Format (PyExc_NotImplementedError, "%s is a %s", spec->name,
          g_type_name (spec->value_type));
  }
}

PyObject *
python_properties_describe (PythonChain *chain)
{
  g_autoptr (GPtrArray) specs = python_chain_list_properties (chain);
  g_autoptr (PyObject) all = PyDict_New ();

  for (guint i = 0; all && i < specs->len; i++) {
    GParamSpec *spec = specs->pdata[i];
    g_autofree gchar *name = g_strdelimit (g_strdup (spec->name), "-", '_');
    g_autoptr (PyObject) one = describe (spec);

    if (!one || PyDict_SetItemString (all, name, one) < 0)
      return NULL;
  }
  return g_steal_pointer (&all);
}

/* GObject turns an integer into the property's own type. */
static gboolean
convert (PyObject *object, GValue *value)
{
  if (PyBytes_Check (object))
    g_value_set_string (g_value_init (value, G_TYPE_STRING),
        PyBytes_AsString (object));
  else if (PyFloat_Check (object))
    g_value_set_double (g_value_init (value, G_TYPE_DOUBLE),
        PyFloat_AsDouble (object));
  else
    g_value_set_int64 (g_value_init (value, G_TYPE_INT64),
        PyLong_AsLongLong (object));
  return !PyErr_Occurred ();
}

gboolean
python_properties_set (PythonChain *chain, PyObject *values)
{
  PyObject *key, *object;
  Py_ssize_t place = 0;

  while (PyDict_Next (values, &place, &key, &object)) {
    const gchar *name = PyUnicode_AsUTF8AndSize (key, NULL);
    g_auto (GValue) value = G_VALUE_INIT;

    if (!name || !convert (object, &value))
      return FALSE;
    if (!python_chain_set_property (chain, name, &value)) {
      PyErr_SetObject (PyExc_KeyError, key);
      return FALSE;
    }
  }
  return TRUE;
}
