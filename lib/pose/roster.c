#include "lib/pose/roster.h"

#include "lib/pose/board.h"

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
  gboolean taken; /* by a marker of the present frame */
} Entry;

/* A marker's claim to an entry. */
typedef struct
{
  gdouble cost;
  guint marker;
  Entry *entry;
} Claim;

struct _FidRoster
{
  GPtrArray *entries;
  GHashTable *names; /* in use or reserved */
  GArray *claims;
};

FidRoster *
fid_roster_new (void)
{
  FidRoster *roster = g_new (FidRoster, 1);

  roster->entries = g_ptr_array_new_with_free_func (g_free);
  roster->names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  roster->claims = g_array_new (FALSE, FALSE, sizeof (Claim));
  return roster;
}

void
fid_roster_free (FidRoster *roster)
{
  g_ptr_array_unref (roster->entries);
  g_hash_table_unref (roster->names);
  g_array_unref (roster->claims);
  g_free (roster);
}

static void
remove_entry (FidRoster *roster, guint place)
{
  Entry *entry = roster->entries->pdata[place];

  g_hash_table_remove (roster->names, entry->target.name);
  g_ptr_array_remove_index_fast (roster->entries, place);
}

void
fid_roster_clear (FidRoster *roster)
{
  while (roster->entries->len > 0)
    remove_entry (roster, 0);
}

void
fid_roster_reserve (FidRoster *roster, const gchar *name)
{
  g_hash_table_add (roster->names, g_strdup (name));
}

guint
fid_roster_size (const FidRoster *roster)
{
  return roster->entries->len;
}

static void
drop_absent (FidRoster *roster, const FidPoseFrame *frame)
{
  for (guint i = roster->entries->len; i-- > 0;) {
    Entry *entry = roster->entries->pdata[i];
    guint64 age = frame->number - entry->frame;

    entry->taken = FALSE;
    if (age > MAX_ABSENT_FRAMES ||
        (age > 1 && fabs (frame->time - entry->time) > MAX_ABSENCE))
      remove_entry (roster, i);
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
pairing_cost (const Entry *entry, const FidMarker *marker, guint64 frame)
{
  gdouble age = frame - entry->frame;
  FidVec2 expected = fid_vec2_add (entry->centre,
      fid_vec2_scale (entry->velocity, MIN (age, MAX_EXTRAPOLATION)));
  gdouble side = fid_vec2_distance (marker->corners[0], marker->corners[1]);

  if (marker->track != 0 && marker->track == entry->track)
    return -1;
  return fmin (fid_vec2_distance (centre_of (marker), expected) +
          ABSENCE_PENALTY * side * age,
      G_MAXFLOAT);
}

static void
claim_nearest (FidRoster *roster, const FidMarker *marker, guint place,
    guint64 frame)
{
  Claim claim = { .cost = INFINITY, .marker = place };

  for (guint i = 0; i < roster->entries->len; i++) {
    Entry *entry = roster->entries->pdata[i];
    gdouble cost;

    if (entry->id != marker->id || entry->taken ||
        !fid_dictionaries_agree (entry->dictionary, marker->dictionary))
      continue;

    cost = pairing_cost (entry, marker, frame);
    if (cost < claim.cost)
      claim = (Claim){ cost, place, entry };
  }
  if (claim.entry)
    g_array_append_val (roster->claims, claim);
}

static gint
compare_claims (gconstpointer a, gconstpointer b)
{
  gdouble first = ((const Claim *) a)->cost, second = ((const Claim *) b)->cost;

  return (first > second) - (first < second);
}

/* Returns whether a marker lost its claim to a nearer one. */
static gboolean
settle_claims (FidRoster *roster, FidLoneTarget **targets)
{
  gboolean contested = FALSE;

  g_array_sort (roster->claims, compare_claims);
  for (guint i = 0; i < roster->claims->len; i++) {
    const Claim *claim = &g_array_index (roster->claims, Claim, i);

    if (claim->entry->taken)
      contested = TRUE;
    else
      targets[claim->marker] = &claim->entry->target;
    claim->entry->taken = TRUE;
  }
  g_array_set_size (roster->claims, 0);
  return contested;
}

static Entry *
add_entry (FidRoster *roster, const FidMarker *marker, guint64 frame)
{
  Entry *entry = g_new0 (Entry, 1);
  gchar *name = entry->target.name;

  g_snprintf (name, FID_NAME_SIZE, "%d", marker->id);
  for (guint i = 2; g_hash_table_contains (roster->names, name); i++)
    g_snprintf (name, FID_NAME_SIZE, "%d#%u", marker->id, i);
  fid_roster_reserve (roster, name);

  entry->id = marker->id;
  entry->frame = frame;
  g_strlcpy (entry->dictionary, marker->dictionary, FID_NAME_SIZE);
  g_ptr_array_add (roster->entries, entry);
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
fid_roster_update (FidRoster *roster, const FidPoseFrame *frame,
    FidMarker *const *markers, guint n_markers, FidLoneTarget **targets)
{
  drop_absent (roster, frame);
  for (guint i = 0; i < n_markers; i++)
    targets[i] = NULL;

  for (gint round = 0; round < MAX_PAIRING_ROUNDS; round++) {
    for (guint i = 0; i < n_markers; i++)
      if (!targets[i])
        claim_nearest (roster, markers[i], i, frame->number);
    if (!settle_claims (roster, targets))
      break;
  }

  for (guint i = 0; i < n_markers; i++) {
    if (!targets[i])
      targets[i] = &add_entry (roster, markers[i], frame->number)->target;
    follow ((Entry *) targets[i], markers[i], frame);
  }
}
