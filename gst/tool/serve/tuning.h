/* The properties of ekfangvel that the page may set. */
#pragma once

#include "lib/io/records/visitor.h"

#include <glib-object.h>

G_BEGIN_DECLS

/* An object of their names and values. */
void tool_tuning_describe (FidRecordVisitor *out, const gchar *key,
    GObject *filter);

/* Sets all that @form names, or none of them. It maps names to text. */
gboolean tool_tuning_apply (GObject *filter, GHashTable *form, GError **error);

G_END_DECLS
