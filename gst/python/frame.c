#include "gst/python/frame.h"

#include "gst/elements/common/frame.h"

/* What __array_struct__ holds, by NumPy's array interface protocol. The buffer
 * protocol is not in the stable ABI before Python 3.11. */
typedef struct
{
  int two;
  int n_dimensions;
  char kind;
  int item_size;
  int flags;
  const Py_intptr_t *shape, *strides;
  const guint8 *data;
} ArrayInterface;

#define NOT_SWAPPED 0x200

/* @format quotes the array's @attribute with %S. */
static gboolean
refuse (PyObject *array, PyObject *exception, const gchar *attribute,
    const gchar *format)
{
  g_autoptr (PyObject) value = PyObject_GetAttrString (array, attribute);

  if (value)
    PyErr_Format (exception, format, value);
  return FALSE;
}

static gboolean
check (PyObject *array, const ArrayInterface *view)
{
  Py_intptr_t n_channels = view->n_dimensions == 3 ? view->shape[2] : 1;

  if (view->kind != 'u' || view->item_size > 2)
    return refuse (array, PyExc_TypeError, "dtype",
        "frame must have the dtype uint8 or uint16, not %S; scale it to 0..255 "
        "and use astype(numpy.uint8)");
  for (gint i = 0; i < view->n_dimensions; i++)
    if (view->shape[i] == 0)
      return refuse (array, PyExc_ValueError, "shape",
          "frame is empty: its shape is %S");
  if (view->n_dimensions < 2 || view->n_dimensions > 3 || n_channels == 2 ||
      n_channels > 4)
    return refuse (array, PyExc_ValueError, "shape",
        "frame must have the shape (height, width), or (height, width, "
        "channels) with 1, 3 or 4 channels, not %S");
  if (MAX (view->shape[0], view->shape[1]) > GST_FIDUCIAL_MAX_SIDE)
    return refuse (array, PyExc_ValueError, "shape",
        "frame has the shape %S, and the limit is " G_STRINGIFY (
            GST_FIDUCIAL_MAX_SIDE) " pixels a side");
  return TRUE;
}

static FidSampleType
get_sample_type (const ArrayInterface *view)
{
  gboolean native = (view->flags & NOT_SWAPPED) != 0;

  if (view->item_size == 1)
    return FID_SAMPLE_8;
  return native == (G_BYTE_ORDER == G_LITTLE_ENDIAN) ? FID_SAMPLE_16_LE
                                                     : FID_SAMPLE_16_BE;
}

PyObject *
python_frame_get_channel (PyObject *array, PythonChannel *channel)
{
  g_autoptr (PyObject) capsule =
      PyObject_GetAttrString (array, "__array_struct__");
  const ArrayInterface *view =
      capsule ? PyCapsule_GetPointer (capsule, NULL) : NULL;

  if (!view || !check (array, view))
    return NULL;

  *channel = (PythonChannel){ .data = view->data,
    .type = get_sample_type (view),
    .width = (gint) view->shape[1],
    .height = (gint) view->shape[0],
    .stride = view->strides[0],
    .step = view->strides[1] };
  /* Green has the same place in BGR as in RGB. */
  if (view->n_dimensions == 3 && view->shape[2] > 1)
    channel->data += view->strides[2];
  return g_steal_pointer (&capsule);
}
