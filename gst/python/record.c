#include "gst/python/record.h"

#include "lib/io/records/visitor.h"

typedef struct
{
  FidRecordVisitor visitor;
  /* The open containers, borrowed. The first is the caller's list. */
  PyObject *path[1 + FID_RECORD_DEPTH];
  gint depth;
  gboolean failed;
} Builder;

/* Making the keys anew would take as long as all the rest. They are few, and
 * static, so they are kept by their address; the GIL guards the table. */
static PyObject *
get_key (const gchar *name)
{
  static GHashTable *keys;
  PyObject *key;

  if (!keys)
    keys = g_hash_table_new (NULL, NULL);
  key = g_hash_table_lookup (keys, name);
  if (!key && (key = PyUnicode_InternFromString (name)))
    g_hash_table_insert (keys, (gpointer) name, key);
  return key;
}

static gboolean
insert (PyObject *container, const gchar *name, PyObject *value)
{
  PyObject *key;

  if (!name)
    return PyList_Append (container, value) == 0;
  key = get_key (name);
  return key && PyDict_SetItem (container, key, value) == 0;
}

/* Takes @value, which is NULL if it could not be made. */
static void
add (FidRecordVisitor *visitor, const gchar *key, PyObject *value)
{
  Builder *builder = (Builder *) visitor;

  builder->failed = builder->failed || !value ||
      !insert (builder->path[builder->depth], key, value);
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

gboolean
python_record_append (PyObject *list, const FidRecord *record)
{
  Builder builder = { { add_begin, add_end, add_null, add_flag, add_count,
                          add_number, add_time, add_text },
    { list } };

  fid_record_visit (record, &builder.visitor);
  return !builder.failed;
}
