/* The elements' properties, to and from Python's objects. */
#pragma once

#include "gst/python/api.h"
#include "gst/python/chain.h"

G_BEGIN_DECLS

/* These fail with an exception set. _native.pyi describes the dicts. */
PyObject *python_properties_describe (PythonChain *chain);
gboolean python_properties_set (PythonChain *chain, PyObject *values);

G_END_DECLS
