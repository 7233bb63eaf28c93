/* Reads a NumPy array as a frame. */
#pragma once

#include "gst/python/api.h"
#include "gst/python/channel.h"

G_BEGIN_DECLS

/* Finds the grey or the green of @array. That is valid for as long as the
 * result lives. NULL, with an exception set, if the array is no frame. */
PyObject *python_frame_get_channel (PyObject *array, PythonChannel *channel);

G_END_DECLS
