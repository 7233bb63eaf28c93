/* A code with t wrong bits has one of t + 1 parts right, so each part gets a
 * table: Norouzi, Punjani and Fleet's multi-index hashing. */
#include "lib/detect/code-index.h"

#include <math.h>

#define MAX_CORRECTABLE 3
#define MAX_CHANCE 1e-3
#define MAX_KEY_BITS 12

/* Entry 4 id + turns is a code in one of its turns. Entries with the same key
 * form a chain; the links count from 1, and 0 ends it. */
typedef struct
{
  guint *first; /* by key */
  guint *next; /* by entry */
} Table;

struct _FidCodeIndex
{
  guint correctable;
  guint part_bits, key_mask;
  guint64 *entries;
  Table tables[MAX_CORRECTABLE + 1];
};

gdouble
fid_code_chance (guint bits, guint n_codes, guint distance)
{
  guint length = bits * bits;
  gdouble ways = 1, within = 1;

  for (guint wrong = 1; wrong <= distance; wrong++) {
    ways *= (length + 1.0 - wrong) / wrong;
    within += ways;
  }
  return ldexp (4 * within * n_codes, -(gint) length);
}

guint
fid_dictionary_correctable (const FidDictionary *dictionary)
{
  guint count = 0;

  while (count < MAX_CORRECTABLE &&
      fid_code_chance (dictionary->bits, dictionary->n_codes, count + 1) <
          MAX_CHANCE)
    count++;
  return count;
}

static inline guint
key_of (const FidCodeIndex *index, guint64 code, guint part)
{
  return code >> part * index->part_bits & index->key_mask;
}

static void
fill_table (FidCodeIndex *index, guint part, guint n_entries)
{
  Table *table = &index->tables[part];

  table->first = g_new0 (guint, index->key_mask + 1);
  table->next = g_new (guint, n_entries);
  for (guint link = n_entries; link > 0; link--) {
    guint key = key_of (index, index->entries[link - 1], part);

    table->next[link - 1] = table->first[key];
    table->first[key] = link;
  }
}

FidCodeIndex *
fid_code_index_new (const FidDictionary *dictionary)
{
  FidCodeIndex *index = g_new0 (FidCodeIndex, 1);
  guint bits = dictionary->bits, n_entries = 4 * dictionary->n_codes;

  index->correctable = fid_dictionary_correctable (dictionary);
  index->part_bits = bits * bits / (index->correctable + 1);
  index->key_mask = (1u << MIN (index->part_bits, MAX_KEY_BITS)) - 1;

  index->entries = g_new (guint64, n_entries);
  for (guint i = 0; i < n_entries; i++)
    index->entries[i] = i % 4 ? fid_code_turn (index->entries[i - 1], bits)
                              : dictionary->codes[i / 4];
  for (guint part = 0; part <= index->correctable; part++)
    fill_table (index, part, n_entries);
  return index;
}

void
fid_code_index_free (FidCodeIndex *index)
{
  for (guint part = 0; part <= index->correctable; part++) {
    g_free (index->tables[part].first);
    g_free (index->tables[part].next);
  }
  g_free (index->entries);
  g_free (index);
}

gboolean
fid_code_index_find (const FidCodeIndex *index, guint64 code, FidCodeHit *hit)
{
  gboolean unique = FALSE;

  *hit = (FidCodeHit){ .distance = index->correctable + 1 };
  for (guint part = 0; part <= index->correctable; part++) {
    const Table *table = &index->tables[part];

    for (guint link = table->first[key_of (index, code, part)]; link;
         link = table->next[link - 1]) {
      guint entry = link - 1;
      guint distance = fid_code_distance (code, index->entries[entry]);

      if (distance < hit->distance) {
        *hit = (FidCodeHit){ entry / 4, entry % 4, distance };
        unique = TRUE;
      } else if (distance == hit->distance && entry / 4 != hit->id) {
        unique = FALSE;
      }
    }
  }
  return unique;
}
