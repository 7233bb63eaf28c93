/* Families of marker codes. */
#pragma once

#include "lib/base/name.h"

#include <glib.h>

G_BEGIN_DECLS

#define FID_DICTIONARY_MAX_BITS 8

/* A code holds the cells inside the black border: that of row r and column c of
 * the upright marker is bit r * bits + c, and 1 is white. */
typedef struct
{
  gchar name[FID_NAME_SIZE];
  guint bits; /* cells a side, without the border */
  guint n_codes;
  const guint64 *codes; /* by id */
} FidDictionary;

static inline gboolean
fid_code_is_white (guint64 code, guint bits, guint row, guint column)
{
  return (code >> (row * bits + column) & 1) != 0;
}

/* The code of the same marker after a quarter turn clockwise. */
guint64 fid_code_turn (guint64 code, guint bits);

/* The code that a mirror shows: left and right change places. */
guint64 fid_code_mirror (guint64 code, guint bits);

static inline guint
fid_code_distance (guint64 a, guint64 b)
{
  return __builtin_popcountll (a ^ b);
}

/* The name of the built-in dictionary @index; NULL past the last. Those of one
 * family follow each other, the smallest first. */
const gchar *fid_dictionary_builtin_name (guint index);

/* A built-in dictionary, which is never freed. Upper case and OpenCV's `DICT_`
 * are accepted too. The error lists the names. */
const FidDictionary *fid_dictionary_lookup (const gchar *name, GError **error);

/* Whether an id that both dictionaries have is the same marker in both, as in
 * 4x4_50 and 4x4_1000. Any names will do, and the test is cheap. */
gboolean fid_dictionary_same_family (const gchar *a, const gchar *b);

/* For one that is not built in. Frees its codes too. */
void fid_dictionary_free (FidDictionary *dictionary);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidDictionary, fid_dictionary_free)

G_END_DECLS
