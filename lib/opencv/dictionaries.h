/* The built-in dictionaries: OpenCV's, and those of lib/model/codes. Each is
 * loaded when it is first asked for, and is never freed. */
#pragma once

#include "lib/model/board.h"
#include "lib/model/dictionary.h"

G_BEGIN_DECLS

/* The name of the built-in dictionary @index; NULL past the last. Those of one
 * family follow each other, the smallest first. */
const gchar *fid_dictionary_builtin_name (guint index);

const FidLayout *fid_dictionary_builtin_layout (guint index);
const FidDictionary *fid_dictionary_builtin_get (guint index);

/* Whether it has tens of thousands of codes. All such are AprilTag's. */
gboolean fid_dictionary_builtin_is_large (guint index);

/* The index of a name, or -1 with an error that lists the names. Upper case,
 * OpenCV's `DICT_` and AprilTag's spellings are accepted too. */
gint fid_dictionary_builtin_find (const gchar *name, GError **error);

/* The dictionary of such a name. */
const FidDictionary *fid_dictionary_lookup (const gchar *name, GError **error);

/* Fails if @board names a dictionary that is neither built in nor @own, that of
 * a dictionary file, which may be NULL. */
gboolean fid_dictionary_check_board (const FidBoard *board,
    const FidDictionary *own, GError **error);

G_END_DECLS
