/* QuickTime's metadata: the box "keys" lists the names, and "ilst" has a box
 * for each value, whose type is the name's place in that list, from 1. */
#include "lib/io/mp4.h"

#include <math.h>
#include <string.h>

#define CAPTURE_RATE_KEY "com.android.capture.fps"
#define HEADER_SIZE 8
#define TYPE_TEXT 1
#define TYPE_FLOAT 23

typedef struct
{
  const guint8 *data;
  gsize size;
} Span;

static guint32
read_word (gconstpointer data)
{
  guint32 word;

  memcpy (&word, data, sizeof (word));
  return GUINT32_FROM_BE (word);
}

static Span
skip (Span span, gsize count)
{
  return count < span.size ? (Span){ span.data + count, span.size - count }
                           : (Span){ NULL, 0 };
}

/* Takes the first box off @boxes. */
static gboolean
next_box (Span *boxes, guint32 *type, Span *content)
{
  gsize header = HEADER_SIZE;
  guint64 size;

  if (boxes->size < header)
    return FALSE;

  size = read_word (boxes->data);
  *type = read_word (boxes->data + 4);
  if (size == 0) {
    size = boxes->size;
  } else if (size == 1 && boxes->size >= 2 * HEADER_SIZE) {
    size = (guint64) read_word (boxes->data + 8) << 32 |
        read_word (boxes->data + 12);
    header *= 2;
  }
  if (size < header || size > boxes->size)
    return FALSE;

  *content = (Span){ boxes->data + header, size - header };
  *boxes = skip (*boxes, size);
  return TRUE;
}

/* Empty if there is none. */
static Span
find_box (Span boxes, guint32 wanted)
{
  guint32 type;
  Span content;

  while (next_box (&boxes, &type, &content))
    if (type == wanted)
      return content;
  return (Span){ NULL, 0 };
}

/* 0 if there is none. The names are laid out as boxes. */
static guint32
find_key (Span keys, const gchar *wanted)
{
  guint32 space;
  Span name;

  keys = skip (keys, 8);
  for (guint32 place = 1; next_box (&keys, &space, &name); place++)
    if (name.size == strlen (wanted) &&
        memcmp (name.data, wanted, name.size) == 0)
      return place;
  return 0;
}

/* Phones write a float, which FFmpeg turns into text. */
static gdouble
read_number (Span data)
{
  Span value = skip (data, 8);

  if (value.size == sizeof (gfloat) && read_word (data.data) == TYPE_FLOAT) {
    guint32 bits = read_word (value.data);
    gfloat number;

    memcpy (&number, &bits, sizeof (number));
    return number;
  }
  if (value.size > 0 && read_word (data.data) == TYPE_TEXT) {
    g_autofree gchar *text =
        g_strndup ((const gchar *) value.data, MIN (value.size, 32));

    return g_ascii_strtod (text, NULL);
  }
  return 0;
}

static gdouble
find_rate (Span parent)
{
  Span meta = find_box (parent, read_word ("meta"));
  guint32 place;
  gdouble rate;

  /* ISO's box starts with a version of 0, and QuickTime's has none. */
  if (meta.size >= 4 && read_word (meta.data) == 0)
    meta = skip (meta, 4);
  place = find_key (find_box (meta, read_word ("keys")), CAPTURE_RATE_KEY);
  if (place == 0)
    return 0;

  rate = read_number (
      find_box (find_box (find_box (meta, read_word ("ilst")), place),
          read_word ("data")));
  return isnormal (rate) && rate > 0 ? rate : 0;
}

gdouble
fid_mp4_find_capture_rate (const guint8 *bytes, gsize size)
{
  Span movie = find_box ((Span){ bytes, size }, read_word ("moov"));
  gdouble rate = find_rate (movie);

  return rate > 0 ? rate : find_rate (find_box (movie, read_word ("udta")));
}
