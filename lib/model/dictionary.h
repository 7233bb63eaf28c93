/* Families of marker codes. */
#pragma once

#include "lib/base/name.h"
#include "lib/model/layout.h"

G_BEGIN_DECLS

#define FID_CODE_MAX_CORRECTABLE 3 /* bits */

typedef struct
{
  gchar name[FID_NAME_SIZE];
  const FidLayout *layout;
  guint n_codes;
  const guint64 *codes; /* by id */
} FidDictionary;

static inline FidMarkerPattern
fid_dictionary_draw (const FidDictionary *dictionary, guint id,
    gboolean inverted)
{
  return fid_layout_draw (dictionary->layout, dictionary->codes[id], inverted);
}

static inline guint
fid_code_distance (guint64 a, guint64 b)
{
  return __builtin_popcountll (a ^ b);
}

/* The probability that random cells lie within @distance of one of @n_codes
 * codes, in any of their four turns. */
gdouble fid_code_chance (guint n_bits, guint n_codes, guint distance);

/* How many wrong bits leave that probability negligible. */
guint fid_dictionary_correctable (const FidDictionary *dictionary);

/* Whether an id that both dictionaries have is the same marker in both, as in
 * 4x4_50 and 4x4_1000. Any names will do, and the test is cheap. */
gboolean fid_dictionary_same_family (const gchar *a, const gchar *b);

/* For one that is not built in. Frees its codes too. */
void fid_dictionary_free (FidDictionary *dictionary);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidDictionary, fid_dictionary_free)

G_END_DECLS
