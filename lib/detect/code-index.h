/* Finds the code of a dictionary that is nearest to a read one. */
#pragma once

#include "lib/detect/dictionary.h"

G_BEGIN_DECLS

typedef struct _FidCodeIndex FidCodeIndex;

typedef struct
{
  guint id;
  guint turns; /* clockwise quarters, from upright to as it was read */
  guint distance; /* in bits */
} FidCodeHit;

/* The probability that random cells lie within @distance of one of @n_codes
 * codes, in any of their four turns. */
gdouble fid_code_chance (guint bits, guint n_codes, guint distance);

/* How many wrong bits leave that probability negligible. */
guint fid_dictionary_correctable (const FidDictionary *dictionary);

FidCodeIndex *fid_code_index_new (const FidDictionary *dictionary);
void fid_code_index_free (FidCodeIndex *index);

/* FALSE if no code is within the correctable bits, or two ids are equally near.
 */
gboolean fid_code_index_find (const FidCodeIndex *index, guint64 code,
    FidCodeHit *hit);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidCodeIndex, fid_code_index_free)

G_END_DECLS
