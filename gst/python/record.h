/* A record as Python's objects. */
#pragma once

#include "gst/python/api.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* A dict that equals what json.loads() makes of the record's JSON, or NULL with
 * an exception set. */
PyObject *python_record_new (const FidRecord *record);

G_END_DECLS
