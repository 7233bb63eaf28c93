/* Families of marker codes. */
#pragma once

#include "lib/base/name.h"

#include <glib.h>

G_BEGIN_DECLS

#define FID_DICTIONARY_MAX_BITS 8
#define FID_CODE_MAX_CORRECTABLE 3 /* bits */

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

/* The probability that random cells lie within @distance of one of @n_codes
 * codes, in any of their four turns. */
gdouble fid_code_chance (guint bits, guint n_codes, guint distance);

/* How many wrong bits leave that probability negligible. */
guint fid_dictionary_correctable (const FidDictionary *dictionary);

/* Whether an id that both dictionaries have is the same marker in both, as in
 * 4x4_50 and 4x4_1000. Any names will do, and the test is cheap. */
gboolean fid_dictionary_same_family (const gchar *a, const gchar *b);

/* For one that is not built in. Frees its codes too. */
void fid_dictionary_free (FidDictionary *dictionary);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidDictionary, fid_dictionary_free)

G_END_DECLS
