/* The built-in dictionaries, whose codes OpenCV holds. */
#pragma once

#include "lib/model/dictionary.h"

G_BEGIN_DECLS

/* The name of the built-in dictionary @index; NULL past the last. Those of one
 * family follow each other, the smallest first. */
const gchar *fid_dictionary_builtin_name (guint index);

/* A built-in dictionary, which is never freed. Upper case and OpenCV's `DICT_`
 * are accepted too. The error lists the names. */
const FidDictionary *fid_dictionary_lookup (const gchar *name, GError **error);

G_END_DECLS
