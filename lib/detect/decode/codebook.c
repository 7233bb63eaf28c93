#include "lib/detect/decode/codebook.h"

#include "lib/model/codes/apriltag.h"
#include "lib/model/id-list.h"
#include "lib/opencv/dictionaries.h"

#define OWN (-1)

/* Dictionaries of which each is the start of the next. A marker goes by the
 * first that has it. None is loaded before a code is looked up. */
typedef struct
{
  const FidLayout *layout;
  gint first, last; /* built-in dictionaries, or OWN */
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
dictionary_at (const FidCodebook *self, gint index)
{
  return index == OWN ? self->own : fid_dictionary_builtin_get (index);
}

/* Any worker may be the first to need it. */
static const FidCodeIndex *
index_of (const FidCodebook *self, guint family)
{
  FidCodeIndex **index = (FidCodeIndex **) &self->families[family].index;

  if (g_once_init_enter (index))
    g_once_init_leave (index,
        fid_code_index_new (dictionary_at (self, self->families[family].last)));
  return *index;
}

static void
add_family (FidCodebook *self, gint index)
{
  self->families[self->n_families++] =
      (Family){ index == OWN ? self->own->layout
                             : fid_dictionary_builtin_layout (index),
        index, index };
}

static gboolean
has_family (const FidCodebook *self, gint index)
{
  for (guint i = 0; i < self->n_families; i++)
    if (self->families[i].first == index)
      return TRUE;
  return FALSE;
}

static gboolean
add_named (FidCodebook *self, const gchar *names, GError **error)
{
  g_auto (GStrv) list = g_strsplit (names, ",", -1);

  for (gchar **name = list; *name; name++) {
    gint index = fid_dictionary_builtin_find (g_strstrip (*name), error);

    if (index < 0)
      return FALSE;
    if (!has_family (self, index))
      add_family (self, index);
  }
  return TRUE;
}

static void
add_builtin (FidCodebook *self)
{
  const gchar *name, *before = "";

  for (gint i = 0; (name = fid_dictionary_builtin_name (i)); i++) {
    if (fid_dictionary_same_family (name, before))
      self->families[self->n_families - 1].last = i;
    else
      add_family (self, i);
    before = name;
  }
}

static gboolean
add_dictionaries (FidCodebook *self, const gchar *names, GError **error)
{
  gboolean named = names && *names && g_ascii_strcasecmp (names, "auto") != 0;

  if (self->own)
    add_family (self, OWN);
  if (named && !add_named (self, names, error))
    return FALSE;

  self->automatic = self->n_families == 0;
  self->n_wanted = self->n_families;
  add_builtin (self);
  if (self->automatic)
    self->n_wanted = self->n_families;
  return TRUE;
}

FidCodebook *
fid_codebook_new (const gchar *names, FidDictionary *own, const gchar *ids,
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

gboolean
fid_codebook_check (const gchar *names, const gchar *ids, GError **error)
{
  g_autoptr (FidCodebook) self = fid_codebook_new (names, NULL, ids, error);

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
fid_codebook_get_largest (const FidCodebook *codebook, guint family)
{
  return dictionary_at (codebook, codebook->families[family].last);
}

const FidDictionary *
fid_codebook_get_dictionary (const FidCodebook *codebook, guint family,
    guint id)
{
  gint index = codebook->families[family].first;

  while (id >= dictionary_at (codebook, index)->n_codes)
    index++;
  return dictionary_at (codebook, index);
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
    layouts |= (families >> i & 1) << codebook->families[i].layout->index;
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

/* A large family waits for a code that is exactly one of its own, unless it is
 * named. What is loaded by then does not count, so threads change nothing. */
static gboolean
is_dormant (const FidCodebook *self, guint family, guint64 in_view)
{
  gint index = self->families[family].last;

  return index != OWN && fid_dictionary_builtin_is_large (index) &&
      !(in_view >> family & 1) && (self->automatic || family >= self->n_wanted);
}

static gboolean
match_family (const FidCodebook *self, guint family, const FidCodeTurns *read,
    guint64 in_view, FidMatchKind kind, FidMatch *match)
{
  if (is_dormant (self, family, in_view) &&
      !fid_apriltag_may_have (self->families[family].layout, read->upright[0]))
    return FALSE;
  if (!fid_code_index_find (index_of (self, family), read, &match->hit))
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
  FidCodeTurns read = fid_code_turns (layout, code);
  FidCodeTurns mirrored =
      fid_code_turns (layout, fid_layout_mirror (layout, code));
  guint mirror_distance = G_MAXUINT;

  *match = (FidMatch){ .hit.distance = G_MAXUINT };
  for (guint i = 0; i < codebook->n_families; i++) {
    gboolean wanted = i < codebook->n_wanted;
    FidMatch other;

    if (!wanted && in_view && (!match->dictionary || match->hit.distance == 0))
      break;
    if (codebook->families[i].layout != layout)
      continue;
    if (match_family (codebook, i, &read, in_view,
            wanted ? FID_MATCH_WANTED : FID_MATCH_FOREIGN, &other) &&
        is_better (codebook, &other, match, in_view))
      *match = other;

    if (!wanted ||
        !match_family (codebook, i, &mirrored, in_view, FID_MATCH_MIRRORED,
            &other))
      continue;
    mirror_distance = MIN (mirror_distance, other.hit.distance);
    if (is_better (codebook, &other, match, in_view))
      *match = other;
  }
  match->reversible =
      match->kind == FID_MATCH_WANTED && mirror_distance == match->hit.distance;
  return match->dictionary != NULL;
}
