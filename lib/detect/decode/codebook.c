#include "lib/detect/decode/codebook.h"

#include "lib/model/id-list.h"
#include "lib/opencv/dictionaries.h"

#define MAX_NESTED 4

/* Dictionaries of which each is the start of the next. A marker goes by the
 * first that has it. */
typedef struct
{
  const FidDictionary *nested[MAX_NESTED];
  guint n_nested;
  FidCodeIndex *index; /* of the last */
} Family;

struct _FidCodebook
{
  Family families[FID_CODEBOOK_MAX_FAMILIES]; /* the wanted ones first */
  guint n_families, n_wanted;
  gboolean automatic;
  FidDictionary *own;
  FidIdList *ids;
};

static const FidDictionary *
largest_of (const Family *family)
{
  return family->nested[family->n_nested - 1];
}

static void
add_family (FidCodebook *self, const FidDictionary *dictionary)
{
  for (guint i = 0; i < self->n_families; i++)
    if (self->families[i].nested[0] == dictionary)
      return;

  self->families[self->n_families++] = (Family){ { dictionary }, 1 };
}

static gboolean
add_named (FidCodebook *self, const gchar *names, GError **error)
{
  g_auto (GStrv) list = g_strsplit (names, ",", -1);

  for (gchar **name = list; *name; name++) {
    const FidDictionary *dictionary =
        fid_dictionary_lookup (g_strstrip (*name), error);

    if (!dictionary)
      return FALSE;
    add_family (self, dictionary);
  }
  return TRUE;
}

static gboolean
add_builtin (FidCodebook *self, GError **error)
{
  const gchar *name, *before = "";

  for (guint i = 0; (name = fid_dictionary_builtin_name (i)); i++) {
    const FidDictionary *dictionary = fid_dictionary_lookup (name, error);
    Family *family;

    if (!dictionary)
      return FALSE;
    if (!fid_dictionary_same_family (name, before))
      self->n_families++;
    family = &self->families[self->n_families - 1];
    family->nested[family->n_nested++] = dictionary;
    before = name;
  }
  return TRUE;
}

static gboolean
add_dictionaries (FidCodebook *self, const gchar *names, GError **error)
{
  gboolean named = names && *names && g_ascii_strcasecmp (names, "auto") != 0;

  if (self->own)
    add_family (self, self->own);
  if (named && !add_named (self, names, error))
    return FALSE;

  self->automatic = self->n_families == 0;
  self->n_wanted = self->n_families;
  if (!add_builtin (self, error))
    return FALSE;
  if (self->automatic)
    self->n_wanted = self->n_families;
  return TRUE;
}

static FidCodebook *
new_unindexed (const gchar *names, FidDictionary *own, const gchar *ids,
    GError **error)
{
  g_autoptr (FidCodebook) self = g_new0 (FidCodebook, 1);

  self->own = own;
  if (!add_dictionaries (self, names, error)) {
    g_prefix_error (error, "dictionary: ");
    return NULL;
  }
  self->ids = fid_id_list_parse (ids, error);
  if (!self->ids) {
    g_prefix_error (error, "ids: ");
    return NULL;
  }
  return g_steal_pointer (&self);
}

FidCodebook *
fid_codebook_new (const gchar *names, FidDictionary *own, const gchar *ids,
    GError **error)
{
  FidCodebook *self = new_unindexed (names, own, ids, error);

  for (guint i = 0; self && i < self->n_families; i++)
    self->families[i].index =
        fid_code_index_new (largest_of (&self->families[i]));
  return self;
}

gboolean
fid_codebook_check (const gchar *names, const gchar *ids, GError **error)
{
  g_autoptr (FidCodebook) self = new_unindexed (names, NULL, ids, error);

  return self != NULL;
}

void
fid_codebook_free (FidCodebook *codebook)
{
  for (guint i = 0; i < codebook->n_families; i++)
    g_clear_pointer (&codebook->families[i].index, fid_code_index_free);
  g_clear_pointer (&codebook->own, fid_dictionary_free);
  g_clear_pointer (&codebook->ids, fid_id_list_free);
  g_free (codebook);
}

gboolean
fid_codebook_is_auto (const FidCodebook *codebook)
{
  return codebook->automatic;
}

const FidDictionary *
fid_codebook_get_wanted (const FidCodebook *codebook, guint family)
{
  return family < codebook->n_wanted ? largest_of (&codebook->families[family])
                                     : NULL;
}

const FidDictionary *
fid_codebook_get_dictionary (const FidCodebook *codebook, guint family,
    guint id)
{
  const FidDictionary *const *nested = codebook->families[family].nested;

  while (id >= (*nested)->n_codes)
    nested++;
  return *nested;
}

gboolean
fid_codebook_wants_id (const FidCodebook *codebook, guint id)
{
  return fid_id_list_allows (codebook->ids, id);
}

guint64
fid_codebook_get_families (const FidCodebook *codebook)
{
  return (G_GUINT64_CONSTANT (1) << codebook->n_wanted) - 1;
}

guint
fid_codebook_get_layouts (const FidCodebook *codebook, guint64 families)
{
  guint layouts = 0;

  for (guint i = 0; i < codebook->n_families; i++)
    layouts |= (families >> i & 1)
        << codebook->families[i].nested[0]->layout->index;
  return layouts;
}

static gboolean
is_better (const FidCodebook *self, const FidMatch *a, const FidMatch *b,
    guint64 in_view)
{
  gboolean a_seen = (in_view >> a->family & 1) != 0;
  gboolean b_seen = (in_view >> b->family & 1) != 0;

  if (a->hit.distance != b->hit.distance)
    return a->hit.distance < b->hit.distance;
  if (a->kind != b->kind)
    return a->kind < b->kind;
  if (!self->automatic)
    return FALSE;
  if (a_seen != b_seen)
    return a_seen;
  return a->dictionary->n_codes < b->dictionary->n_codes;
}

static gboolean
match_family (const FidCodebook *self, guint family, guint64 code,
    FidMatchKind kind, FidMatch *match)
{
  if (!fid_code_index_find (self->families[family].index, code, &match->hit))
    return FALSE;

  match->kind = kind;
  match->dictionary = fid_codebook_get_dictionary (self, family, match->hit.id);
  match->family = family;
  return TRUE;
}

gboolean
fid_codebook_match (const FidCodebook *codebook, guint64 code,
    const FidLayout *layout, guint64 in_view, FidMatch *match)
{
  guint64 mirrored = fid_layout_mirror (layout, code);
  guint mirror_distance = G_MAXUINT;

  *match = (FidMatch){ .hit.distance = G_MAXUINT };
  for (guint i = 0; i < codebook->n_families; i++) {
    gboolean wanted = i < codebook->n_wanted;
    FidMatch other;

    if (!wanted && in_view && (!match->dictionary || match->hit.distance == 0))
      break;
    if (codebook->families[i].nested[0]->layout != layout)
      continue;
    if (match_family (codebook, i, code,
            wanted ? FID_MATCH_WANTED : FID_MATCH_FOREIGN, &other) &&
        is_better (codebook, &other, match, in_view))
      *match = other;

    if (!wanted ||
        !match_family (codebook, i, mirrored, FID_MATCH_MIRRORED, &other))
      continue;
    mirror_distance = MIN (mirror_distance, other.hit.distance);
    if (is_better (codebook, &other, match, in_view))
      *match = other;
  }
  match->reversible =
      match->kind == FID_MATCH_WANTED && mirror_distance == match->hit.distance;
  return match->dictionary != NULL;
}
