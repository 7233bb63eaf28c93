/* The dictionaries and ids that are wanted, and the other dictionaries, whose
 * markers must not be taken for them. */
#pragma once

#include "lib/detect/decode/code-index.h"

G_BEGIN_DECLS

#define FID_CODEBOOK_MAX_FAMILIES 64

typedef struct _FidCodebook FidCodebook;

/* From the most to the least welcome. */
typedef enum
{
  FID_MATCH_WANTED,
  FID_MATCH_MIRRORED, /* the mirror image of a wanted dictionary's marker */
  FID_MATCH_FOREIGN, /* of another dictionary */
  FID_MATCH_INVERTED, /* white on black, where that is not wanted */
  FID_MATCH_UNKNOWN, /* clear cells, but no code that we know */
} FidMatchKind;

typedef struct
{
  FidMatchKind kind;
  const FidDictionary *dictionary; /* the codebook's; NULL if unknown */
  guint family; /* the same for dictionaries that differ only in size */
  FidCodeHit hit;
  gboolean reversible; /* its mirror image would match as well */
} FidMatch;

/* @names is "auto" or names joined by commas. @own, which may be NULL, is taken
 * over; it replaces "auto" and joins names. @ids is like "3,10-19", or NULL or
 * empty for all. Errors name the property. */
FidCodebook *fid_codebook_new (const gchar *names, FidDictionary *own,
    const gchar *ids, GError **error);
void fid_codebook_free (FidCodebook *codebook);

/* Whether fid_codebook_new() would take these. */
gboolean fid_codebook_check (const gchar *names, const gchar *ids,
    GError **error);

gboolean fid_codebook_is_auto (const FidCodebook *codebook);

/* The dictionary that has all ids of @family. */
const FidDictionary *fid_codebook_get_largest (const FidCodebook *codebook,
    guint family);

/* The one that a marker goes by: the smallest of its family that has @id. */
const FidDictionary *fid_codebook_get_dictionary (const FidCodebook *codebook,
    guint family, guint id);

gboolean fid_codebook_wants_id (const FidCodebook *codebook, guint id);

/* The bits of the wanted families. */
guint64 fid_codebook_get_families (const FidCodebook *codebook);

/* A bit for the index of each layout that one of @families has. */
guint fid_codebook_get_layouts (const FidCodebook *codebook, guint64 families);

/* @in_view has a bit for each family that has been seen. Of two dictionaries
 * with the very same code, such a one wins; and once there is one, foreign
 * markers match only where they would pass for a wanted one. */
gboolean fid_codebook_match (const FidCodebook *codebook, guint64 code,
    const FidLayout *layout, guint64 in_view, FidMatch *match);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidCodebook, fid_codebook_free)

G_END_DECLS
