#include "lib/opencv/dictionaries.h"

#include "lib/base/error.h"
#include "lib/model/codes/apriltag.h"
#include "lib/model/codes/mip.h"
#include "lib/opencv/aruco.h"

#include <string.h>

#define APRILTAG_PREFIX "apriltag_"

typedef struct
{
  const gchar *name;
  FidLayoutIndex layout;
  gboolean large;
  const guint64 *codes; /* NULL for those of OpenCV and of AprilTag */
  guint n_codes;
} Builtin;

static const Builtin builtins[] = {
  { "4x4_50", FID_LAYOUT_4X4 },
  { "4x4_100", FID_LAYOUT_4X4 },
  { "4x4_250", FID_LAYOUT_4X4 },
  { "4x4_1000", FID_LAYOUT_4X4 },
  { "5x5_50", FID_LAYOUT_5X5 },
  { "5x5_100", FID_LAYOUT_5X5 },
  { "5x5_250", FID_LAYOUT_5X5 },
  { "5x5_1000", FID_LAYOUT_5X5 },
  { "6x6_50", FID_LAYOUT_6X6 },
  { "6x6_100", FID_LAYOUT_6X6 },
  { "6x6_250", FID_LAYOUT_6X6 },
  { "6x6_1000", FID_LAYOUT_6X6 },
  { "7x7_50", FID_LAYOUT_7X7 },
  { "7x7_100", FID_LAYOUT_7X7 },
  { "7x7_250", FID_LAYOUT_7X7 },
  { "7x7_1000", FID_LAYOUT_7X7 },
  { "aruco_original", FID_LAYOUT_5X5 },
  { "apriltag_16h5", FID_LAYOUT_4X4 },
  { "apriltag_25h9", FID_LAYOUT_5X5 },
  { "apriltag_36h10", FID_LAYOUT_6X6 },
  { "apriltag_36h11", FID_LAYOUT_6X6 },
  { "aruco_mip_25h7", FID_LAYOUT_5X5, .codes = fid_mip_25h7_codes,
      .n_codes = G_N_ELEMENTS (fid_mip_25h7_codes) },
  { "aruco_mip_36h12", FID_LAYOUT_6X6, .codes = fid_mip_36h12_codes,
      .n_codes = G_N_ELEMENTS (fid_mip_36h12_codes) },
  { "aprilgrid", FID_LAYOUT_APRILGRID },
  { "apriltag_standard41h12", FID_LAYOUT_STANDARD_41 },
  { "apriltag_standard52h13", FID_LAYOUT_STANDARD_52, .large = TRUE },
  { "apriltag_custom48h12", FID_LAYOUT_CUSTOM_48, .large = TRUE },
  { "apriltag_circle21h7", FID_LAYOUT_CIRCLE_21 },
  { "apriltag_circle49h12", FID_LAYOUT_CIRCLE_49, .large = TRUE },
};

const gchar *
fid_dictionary_builtin_name (guint index)
{
  return index < G_N_ELEMENTS (builtins) ? builtins[index].name : NULL;
}

const FidLayout *
fid_dictionary_builtin_layout (guint index)
{
  return fid_layout_get (builtins[index].layout);
}

gboolean
fid_dictionary_builtin_is_large (guint index)
{
  return builtins[index].large;
}

static FidDictionary *
load (const Builtin *builtin)
{
  FidDictionary *self = g_new (FidDictionary, 1);

  *self = (FidDictionary){ .layout = fid_layout_get (builtin->layout),
    .n_codes = builtin->n_codes,
    .codes = builtin->codes };
  g_strlcpy (self->name, builtin->name, FID_NAME_SIZE);
  if (self->layout->reversed)
    self->codes = fid_apriltag_codes_new (self->layout, &self->n_codes);
  else if (builtin->layout == FID_LAYOUT_APRILGRID)
    self->codes = fid_opencv_codes_new ("apriltag_36h11", &self->n_codes);
  else if (!self->codes)
    self->codes = fid_opencv_codes_new (self->name, &self->n_codes);
  return self;
}

const FidDictionary *
fid_dictionary_builtin_get (guint index)
{
  static FidDictionary *loaded[G_N_ELEMENTS (builtins)];

  if (g_once_init_enter (&loaded[index]))
    g_once_init_leave (&loaded[index], load (&builtins[index]));
  return loaded[index];
}

static const gchar *
skip_prefix (const gchar *name, const gchar *prefix)
{
  gsize length = strlen (prefix);

  return name + (g_ascii_strncasecmp (name, prefix, length) == 0 ? length : 0);
}

/* AprilTag writes tag36h11, and its ROS nodes 36h11. */
static gboolean
spells (const gchar *name, const gchar *known)
{
  return g_ascii_strcasecmp (skip_prefix (name, "DICT_"), known) == 0 ||
      (g_str_has_prefix (known, APRILTAG_PREFIX) &&
          g_ascii_strcasecmp (skip_prefix (name, "tag"),
              skip_prefix (known, APRILTAG_PREFIX)) == 0);
}

static gchar *
list_names (void)
{
  GString *names = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (builtins); i++)
    g_string_append_printf (names, "%s%s", i ? ", " : "", builtins[i].name);
  return g_string_free (names, FALSE);
}

gint
fid_dictionary_builtin_find (const gchar *name, GError **error)
{
  g_autofree gchar *names = NULL;

  for (gint i = 0; i < (gint) G_N_ELEMENTS (builtins); i++)
    if (spells (name, builtins[i].name))
      return i;

  names = list_names ();
  g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
      "unknown dictionary \"%s\"; the dictionaries are %s", name, names);
  return -1;
}

const FidDictionary *
fid_dictionary_lookup (const gchar *name, GError **error)
{
  gint index = fid_dictionary_builtin_find (name, error);

  return index < 0 ? NULL : fid_dictionary_builtin_get (index);
}

gboolean
fid_dictionary_check_board (const FidBoard *board, const FidDictionary *own,
    GError **error)
{
  if (!*board->lacking ||
      (own && fid_dictionaries_agree (board->dictionary, own->name)))
    return TRUE;

  g_autofree gchar *names = list_names ();

  return fid_fail (error, FID_ERROR_INVALID,
      "the board \"%s\" names the unknown dictionary \"%s\"; give a dictionary "
      "file of that name, or use one of %s",
      board->name, board->lacking, names);
}
