#include "lib/pose/lone-targets.h"

#include "lib/math/association.h"
#include "lib/model/board.h"

/* A name is free again when its marker has been gone for either of these. */
#define MAX_ABSENCE 2.0 /* seconds */
#define MAX_ABSENT_FRAMES 300

/* In pairing, a frame of absence weighs as much as this distance. */
#define ABSENCE_PENALTY 0.1 /* marker sides */
#define MAX_EXTRAPOLATION 3 /* frames */
#define MAX_PAIRING_ROUNDS 8

typedef struct
{
  FidLoneTarget target;
  gint id;
  gchar dictionary[FID_NAME_SIZE];
  guint track;
  FidVec2 centre;
  FidVec2 velocity; /* pixels a frame */
  gdouble time;
  guint64 frame;
} Entry;

typedef struct
{
  const GPtrArray *entries;
  FidMarker *const *markers;
  guint64 frame;
} Pairing;

struct _FidLoneTargets
{
  GPtrArray *entries;
  GHashTable *names; /* in use or reserved */
  FidAssociation association;
};

FidLoneTargets *
fid_lone_targets_new (void)
{
  FidLoneTargets *lone_targets = g_new0 (FidLoneTargets, 1);

  lone_targets->entries = g_ptr_array_new_with_free_func (g_free);
  lone_targets->names =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  return lone_targets;
}

void
fid_lone_targets_free (FidLoneTargets *lone_targets)
{
  g_ptr_array_unref (lone_targets->entries);
  g_hash_table_unref (lone_targets->names);
  fid_association_clear (&lone_targets->association);
  g_free (lone_targets);
}

static void
remove_entry (FidLoneTargets *lone_targets, guint place)
{
  Entry *entry = lone_targets->entries->pdata[place];

  g_hash_table_remove (lone_targets->names, entry->target.name);
  g_ptr_array_remove_index_fast (lone_targets->entries, place);
}

void
fid_lone_targets_clear (FidLoneTargets *lone_targets)
{
  while (lone_targets->entries->len > 0)
    remove_entry (lone_targets, 0);
}

void
fid_lone_targets_reserve (FidLoneTargets *lone_targets, const gchar *name)
{
  g_hash_table_add (lone_targets->names, g_strdup (name));
}

guint
fid_lone_targets_size (const FidLoneTargets *lone_targets)
{
  return lone_targets->entries->len;
}

static void
drop_absent (FidLoneTargets *lone_targets, const FidPoseFrame *frame)
{
  for (guint i = lone_targets->entries->len; i-- > 0;) {
    Entry *entry = lone_targets->entries->pdata[i];
    guint64 age = frame->number - entry->frame;

    if (age > MAX_ABSENT_FRAMES ||
        (age > 1 && fabs (frame->time - entry->time) > MAX_ABSENCE))
      remove_entry (lone_targets, i);
  }
}

static FidVec2
centre_of (const FidMarker *marker)
{
  return fid_vec2_scale (fid_vec2_add (marker->corners[0], marker->corners[2]),
      0.5);
}

/* The detector's track decides; without one, the distance from where the entry
 * was heading. */
static gdouble
pairing_cost (guint entry_index, guint marker_index, gconstpointer data)
{
  const Pairing *pairing = data;
  const Entry *entry = pairing->entries->pdata[entry_index];
  const FidMarker *marker = pairing->markers[marker_index];
  gdouble age = pairing->frame - entry->frame;
  FidVec2 expected = fid_vec2_add (entry->centre,
      fid_vec2_scale (entry->velocity, MIN (age, MAX_EXTRAPOLATION)));
  gdouble side = fid_vec2_distance (marker->corners[0], marker->corners[1]);

  if (!fid_dictionaries_agree (entry->dictionary, marker->dictionary))
    return INFINITY;
  if (marker->track != 0 && marker->track == entry->track)
    return -1;
  return fmin (fid_vec2_distance (centre_of (marker), expected) +
          ABSENCE_PENALTY * side * age,
      G_MAXFLOAT);
}

static Entry *
add_entry (FidLoneTargets *lone_targets, const FidMarker *marker, guint64 frame)
{
  Entry *entry = g_new0 (Entry, 1);
  gchar *name = entry->target.name;

  g_snprintf (name, FID_NAME_SIZE, "%d", marker->id);
  for (guint i = 2; g_hash_table_contains (lone_targets->names, name); i++)
    g_snprintf (name, FID_NAME_SIZE, "%d#%u", marker->id, i);
  fid_lone_targets_reserve (lone_targets, name);

  entry->id = marker->id;
  entry->frame = frame;
  g_strlcpy (entry->dictionary, marker->dictionary, FID_NAME_SIZE);
  g_ptr_array_add (lone_targets->entries, entry);
  return entry;
}

static void
follow (Entry *entry, const FidMarker *marker, const FidPoseFrame *frame)
{
  FidVec2 centre = centre_of (marker);

  if (frame->number > entry->frame)
    entry->velocity = fid_vec2_scale (fid_vec2_sub (centre, entry->centre),
        1.0 / (frame->number - entry->frame));
  entry->centre = centre;
  entry->track = marker->track;
  entry->time = frame->time;
  entry->frame = frame->number;
}

void
fid_lone_targets_update (FidLoneTargets *lone_targets,
    const FidPoseFrame *frame, FidMarker *const *markers, guint n_markers,
    FidLoneTarget **targets)
{
  FidAssociation *association = &lone_targets->association;
  GPtrArray *entries = lone_targets->entries;
  Pairing pairing = { entries, markers, frame->number };

  drop_absent (lone_targets, frame);
  fid_association_begin (association, entries->len, n_markers);
  for (guint i = 0; i < entries->len; i++)
    association->tracks[i].id = ((Entry *) entries->pdata[i])->id;
  for (guint i = 0; i < n_markers; i++)
    association->markers[i].id = markers[i]->id;
  fid_association_solve (association, pairing_cost, &pairing,
      MAX_PAIRING_ROUNDS);

  for (guint i = 0; i < n_markers; i++) {
    gint match = association->markers[i].match;
    Entry *entry = match == FID_UNMATCHED
        ? add_entry (lone_targets, markers[i], frame->number)
        : entries->pdata[match];

    follow (entry, markers[i], frame);
    targets[i] = &entry->target;
  }
}
