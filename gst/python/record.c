#include "gst/python/record.h"

#include "lib/io/records/visitor.h"

typedef struct
{
  FidRecordVisitor visitor;
  /* The open containers, borrowed. The first is a list to hold the record. */
  PyObject *path[1 + FID_RECORD_DEPTH];
  gint depth;
  gboolean failed;
} Builder;

/* Takes @value, which is NULL if it could not be made. */
static void
add (FidRecordVisitor *visitor, const gchar *key, PyObject *value)
{
  Builder *builder = (Builder *) visitor;
  PyObject *parent = builder->path[builder->depth];

  builder->failed = builder->failed || !value ||
      (key ? PyDict_SetItemString (parent, key, value)
           : PyList_Append (parent, value)) < 0;
  Py_XDECREF (value);
}

static void
add_begin (FidRecordVisitor *visitor, const gchar *key, FidContainer kind)
{
  Builder *builder = (Builder *) visitor;
  PyObject *container =
      kind == FID_CONTAINER_LIST ? PyList_New (0) : PyDict_New ();

  g_assert (builder->depth < FID_RECORD_DEPTH);
  add (visitor, key, container);
  builder->path[++builder->depth] = container;
}

static void
add_end (FidRecordVisitor *visitor, FidContainer kind)
{
  ((Builder *) visitor)->depth--;
}

static void
add_null (FidRecordVisitor *visitor, const gchar *key)
{
  add (visitor, key, Py_NewRef (Py_None));
}

static void
add_flag (FidRecordVisitor *visitor, const gchar *key, gboolean flag)
{
  add (visitor, key, PyBool_FromLong (flag));
}

static void
add_count (FidRecordVisitor *visitor, const gchar *key, guint64 count)
{
  add (visitor, key, PyLong_FromUnsignedLongLong (count));
}

/* Adding zero turns -0 into 0, as in the JSON. */
static void
add_number (FidRecordVisitor *visitor, const gchar *key, gdouble number)
{
  add (visitor, key, PyFloat_FromDouble (number + 0.0));
}

/* Python divides integers with one rounding. A double would round a Unix time's
 * nanoseconds first. */
static void
add_time (FidRecordVisitor *visitor, const gchar *key, guint64 nanoseconds)
{
  g_autoptr (PyObject) time = PyLong_FromUnsignedLongLong (nanoseconds);
  g_autoptr (PyObject) second = PyLong_FromLong (1000000000);

  add (visitor, key,
      time && second ? PyNumber_TrueDivide (time, second) : NULL);
}

static void
add_text (FidRecordVisitor *visitor, const gchar *key, const gchar *text)
{
  add (visitor, key, python_text_new (text));
}

PyObject *
python_record_new (const FidRecord *record)
{
  g_autoptr (PyObject) holder = PyList_New (0);
  Builder builder = { { add_begin, add_end, add_null, add_flag, add_count,
                          add_number, add_time, add_text },
    { holder } };

  if (!holder)
    return NULL;
  fid_record_visit (record, &builder.visitor);
  return builder.failed ? NULL : PySequence_GetItem (holder, 0);
}
