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

/* A code as it was read, and what it would be upright if its marker were turned
 * by one, two or three quarters. */
typedef struct
{
  guint64 upright[4];
} FidCodeTurns;

FidCodeTurns fid_code_turns (const FidLayout *layout, guint64 code);

/* @dictionary must outlive it. */
FidCodeIndex *fid_code_index_new (const FidDictionary *dictionary);
void fid_code_index_free (FidCodeIndex *index);

/* FALSE if no code is within the correctable bits, or two ids are equally near.
 */
gboolean fid_code_index_find (const FidCodeIndex *index,
    const FidCodeTurns *read, FidCodeHit *hit);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidCodeIndex, fid_code_index_free)

G_END_DECLS
