/* Finds the code of a dictionary that is nearest to a read one. */
#pragma once

#include "lib/model/dictionary.h"

G_BEGIN_DECLS

typedef struct _FidCodeIndex FidCodeIndex;

typedef struct
{
  guint id;
  guint turns; /* clockwise quarters, from upright to as it was read */
  guint distance; /* in bits */
} FidCodeHit;

FidCodeIndex *fid_code_index_new (const FidDictionary *dictionary);
void fid_code_index_free (FidCodeIndex *index);

/* FALSE if no code is within the correctable bits, or two ids are equally near.
 */
gboolean fid_code_index_find (const FidCodeIndex *index, guint64 code,
    FidCodeHit *hit);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidCodeIndex, fid_code_index_free)

G_END_DECLS
