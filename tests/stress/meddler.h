/* A thread that keeps reading and setting every property of our elements. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct _Meddler Meddler;

/* It leaves an element that is named "fixed" alone. */
Meddler *meddler_start (GstBin *pipeline, guint32 seed);

/* Frees it, with the properties as they were at its start. */
void meddler_stop (Meddler *meddler);

G_END_DECLS
