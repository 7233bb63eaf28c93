/* gstfiducial._native, which _native.pyi describes. */
#include "gst/python/frame.h"
#include "gst/python/properties.h"
#include "gst/python/record.h"

#include "config.h"

#define CAPSULE "gstfiducial._native.Chain"

static PyObject *
raise_error (const GError *error)
{
  g_autoptr (PyObject) text = python_text_new (error->message);
  gboolean is_setting =
      g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS);

  if (text)
    PyErr_SetObject (is_setting ? PyExc_ValueError : PyExc_RuntimeError, text);
  return NULL;
}

/* A converter for PyArg_ParseTuple(). */
static int
to_chain (PyObject *capsule, PythonChain **chain)
{
  *chain = PyCapsule_GetPointer (capsule, CAPSULE);
  return *chain != NULL;
}

static void
free_chain (PyObject *capsule)
{
  python_chain_free (PyCapsule_GetPointer (capsule, CAPSULE));
}

static PyObject *
native_init (PyObject *module, PyObject *args)
{
  g_autoptr (PythonChain) chain = NULL;
  g_autoptr (GError) error = NULL;
  const gchar *plugin_file;
  PyThreadState *thread;

  if (!PyArg_ParseTuple (args, "y", &plugin_file))
    return NULL;

  thread = PyEval_SaveThread ();
  if (python_chain_init (plugin_file, &error))
    chain = python_chain_new (&error);
  PyEval_RestoreThread (thread);
  return chain ? python_properties_describe (chain) : raise_error (error);
}

static PyObject *
native_start (PyObject *module, PyObject *args)
{
  g_autoptr (PythonChain) chain = NULL;
  g_autoptr (GError) error = NULL;
  PyObject *values, *capsule;
  PyThreadState *thread;

  if (!PyArg_ParseTuple (args, "O!", &PyDict_Type, &values))
    return NULL;
  chain = python_chain_new (&error);
  if (!chain)
    return raise_error (error);
  if (!python_properties_set (chain, values))
    return NULL;

  thread = PyEval_SaveThread ();
  python_chain_start (chain, &error);
  PyEval_RestoreThread (thread);
  if (error)
    return raise_error (error);

  capsule = PyCapsule_New (chain, CAPSULE, free_chain);
  if (capsule)
    chain = NULL;
  return capsule;
}

/* The records of the frames that are finished, as a list. */
static PyObject *
take_records (PythonChain *chain)
{
  g_autoptr (PyObject) records = PyList_New (0);

  while (records) {
    FidRecord record;
    g_autoptr (GstBuffer) buffer = python_chain_pop_record (chain, &record);

    if (!buffer)
      break;
    if (!python_record_append (records, &record))
      return NULL;
  }
  return g_steal_pointer (&records);
}

static PyObject *
native_push (PyObject *module, PyObject *args)
{
  g_autoptr (PyObject) owner = NULL;
  g_autoptr (GError) error = NULL;
  unsigned long long time;
  PyThreadState *thread;
  PythonChannel channel;
  PythonChain *chain;
  PyObject *array;

  if (!PyArg_ParseTuple (args, "O&OK", to_chain, &chain, &array, &time))
    return NULL;
  owner = python_frame_get_channel (array, &channel);
  if (!owner)
    return NULL;

  thread = PyEval_SaveThread ();
  python_chain_push (chain, &channel, time, &error);
  PyEval_RestoreThread (thread);
  return error ? raise_error (error) : take_records (chain);
}

static PyObject *
native_drain (PyObject *module, PyObject *capsule)
{
  PyThreadState *thread;
  PythonChain *chain;

  if (!to_chain (capsule, &chain))
    return NULL;

  thread = PyEval_SaveThread ();
  python_chain_drain (chain);
  PyEval_RestoreThread (thread);
  return take_records (chain);
}

static PyObject *
native_rewind (PyObject *module, PyObject *capsule)
{
  PythonChain *chain;

  if (!to_chain (capsule, &chain))
    return NULL;
  python_chain_rewind (chain);
  return Py_NewRef (Py_None);
}

static PyObject *
native_pop_notice (PyObject *module, PyObject *capsule)
{
  g_autofree gchar *text = NULL;
  PythonChain *chain;

  if (!to_chain (capsule, &chain))
    return NULL;
  text = python_chain_pop_notice (chain);
  return text ? python_text_new (text) : Py_NewRef (Py_None);
}

static int
add_constants (PyObject *module)
{
  gboolean failed = PyModule_AddStringMacro (module, VERSION) < 0 ||
      PyModule_AddStringMacro (module, PLUGIN_DIR) < 0 ||
      PyModule_AddStringMacro (module, COMMAND_DIR) < 0;

  return failed ? -1 : 0;
}

PyMODINIT_FUNC PyInit__native (void);

PyMODINIT_FUNC
PyInit__native (void)
{
  static PyMethodDef methods[] = {
    { "init", native_init, METH_VARARGS },
    { "start", native_start, METH_VARARGS },
    { "push", native_push, METH_VARARGS },
    { "drain", native_drain, METH_O },
    { "rewind", native_rewind, METH_O },
    { "pop_notice", native_pop_notice, METH_O },
    { NULL },
  };
  static PyModuleDef_Slot slots[] = { { Py_mod_exec, add_constants }, { 0 } };
  static PyModuleDef definition = { PyModuleDef_HEAD_INIT,
    .m_name = "gstfiducial._native", .m_methods = methods, .m_slots = slots };

  return PyModuleDef_Init (&definition);
}
