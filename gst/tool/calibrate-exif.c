#include "gst/tool/calibrate.h"

#include <glib/gstdio.h>
#include <libexif/exif-data.h>

static gboolean
is_jpeg (const gchar *path)
{
  /* Reading a camera or a pipe would take its data. */
  FILE *file =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_fopen (path, "rbe") : NULL;
  guchar magic[2];

  if (!file)
    return FALSE;

  gboolean found = fread (magic, sizeof magic, 1, file) == 1 &&
      magic[0] == 0xFF && magic[1] == 0xD8;
  (void) fclose (file);
  return found;
}

const gchar *
tool_photograph_direction (const gchar *path)
{
  static const gchar *const by_orientation[] = { "identity", "identity",
    "horiz", "180", "vert", "ul-lr", "90r", "ur-ll", "90l" };
  guint orientation = 0;

  if (!is_jpeg (path))
    return NULL;

  ExifData *exif = exif_data_new_from_file (path);
  if (exif) {
    const ExifEntry *entry =
        exif_content_get_entry (exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);

    if (entry && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2)
      orientation =
          exif_get_short (entry->data, exif_data_get_byte_order (exif));
    exif_data_unref (exif);
  }
  return by_orientation[orientation < G_N_ELEMENTS (by_orientation)
          ? orientation
          : 0];
}
