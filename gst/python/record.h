/* A record as Python's objects. */
#pragma once

#include "gst/python/api.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* Appends a dict that equals what json.loads() makes of the record's JSON.
 * Fails with an exception set. */
gboolean python_record_append (PyObject *list, const FidRecord *record);

G_END_DECLS
