/* A field that changes the geometry must not be passed over: the poses would be
 * wrong, and nothing would say so. */
#include "lib/io/calibration/private.h"

#include <string.h>

#define PINHOLE_ADVICE "calibrate again as a pinhole or an equidistant fisheye"

static const struct
{
  const gchar *names, *meaning;
} unsupported[] = {
  { "digitallens",
      "a warp that the camera adds, such as SuperView; record in a mode "
      "without it" },
  { "interpolations", "a zoom lens; calibrate at one focal length" },
  { "xi mirroroffset mirrorparameters",
      "an omnidirectional model; " PINHOLE_ADVICE },
  { "codx cody", "a separate centre of distortion; " PINHOLE_ADVICE },
};

/* What a program does to the pictures, be it before its calibration or after.
 */
#define EDIT_NAMES \
  "flip flipcamera flipimage flipx flipy hflip vflip fliphorizontal " \
  "flipvertical mirror mirrored rotate rotationcount"

#define RADIAL_NAMES "k0 k1 k2 k3 k4 k5 k6 k7 k8"
/* Other things have these names too, but those are not small. */
#define SMALL_NAMES "p1 p2 p3 p4 s1 s2 s3 s4 t1 t2 taux tauy"
/* Of a coefficient that is repeated for people to read. */
#define ROUNDING 0.05

#define DISTORTION_LISTS "dist(?!ance)|^radial|^tangential|^d\\d$"
#define DISTORTION_NUMBERS \
  "dist(?!ance).*\\d$|^(radial|tangential)(distortion)?\\d?$|" \
  "^(lens)?distortion$|^[dk]\\d$"
#define STATISTICS "sigma|std|err|deviation|variance|uncertain"

static gboolean
check_supported (const FidFields *fields, GError **error)
{
  for (guint i = 0; i < G_N_ELEMENTS (unsupported); i++) {
    FidField field =
        fid_fields_find (fields, unsupported[i].names, fid_value_is_set);

    if (field.node)
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "\"%s\" cannot be used: it describes %s", field.key,
          unsupported[i].meaning);
  }
  return TRUE;
}

static gboolean
has_coefficient (const FidCamera *camera, gdouble value)
{
  for (guint i = 0; i < camera->n_distortion; i++)
    if (fabs (camera->distortion[i] - value) <= ROUNDING * fabs (value))
      return TRUE;
  return value == 0;
}

static gboolean
check_coefficients (const FidFields *fields, const gchar *names, gdouble limit,
    const FidCamera *camera, GError **error)
{
  g_auto (GStrv) list = g_strsplit (names, " ", -1);

  for (GStrv name = list; *name; name++) {
    FidField field = fid_fields_find (fields, *name, NULL);
    gdouble value;

    if (fid_document_get_number (fid_single_value (field.node), &value) &&
        fabs (value) < limit && !has_coefficient (camera, value))
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "\"%s\" is no part of the distortion, which is %s", field.key,
          camera->model == FID_LENS_FISHEYE
              ? "a fisheye's k1 to k4"
              : "one list, or OpenCV's k1, k2, p1, p2, k3 and so on");
  }
  return TRUE;
}

static gboolean
check_section (const FidFields *fields, const FidCamera *camera, GError **error)
{
  return check_supported (fields, error) &&
      check_coefficients (fields, RADIAL_NAMES, INFINITY, camera, error) &&
      check_coefficients (fields, SMALL_NAMES, 1, camera, error);
}

static gboolean
check_inner_section (const FidFields *fields, const gchar *names,
    const FidCamera *camera, GError **error)
{
  g_auto (FidFields) inner = { 0 };

  return !fid_field_open (fid_fields_find (fields, names, NULL), &inner) ||
      check_section (&inner, camera, error);
}

gboolean
fid_fields_check_unread (const FidFields *fields, const FidCamera *camera,
    GString *notice, GError **error)
{
  if (!check_section (fields, camera, error) ||
      !check_inner_section (fields, FID_MATRIX_NAMES " intrinsics", camera,
          error) ||
      !check_inner_section (fields, FID_DISTORTION_NAMES, camera, error))
    return FALSE;

  for (; fields; fields = fid_fields_around (fields)) {
    FidField edit = fid_fields_find (fields, EDIT_NAMES, fid_value_is_set);

    if (!check_supported (fields, error))
      return FALSE;
    if (edit.node)
      g_string_append_printf (notice,
          "\"%s\" is not applied, so the frames must come as they did for the "
          "calibration\n",
          edit.key);
  }
  return TRUE;
}

typedef struct
{
  GRegex *lists, *numbers, *statistics;
} Patterns;

static gchar *find_distortion (const Patterns *patterns,
    const FidFields *fields);

/* The path to a field in @node, itself included, that looks like distortion. */
static gchar *
find_distortion_in (const Patterns *patterns, const gchar *name, FidField field)
{
  guint count = fid_numbers_count (field.node);
  g_auto (FidFields) inner = { 0 };

  if (g_regex_match (patterns->statistics, name, 0, NULL))
    return NULL;
  if (count > 0)
    return g_regex_match (count > 1 ? patterns->lists : patterns->numbers, name,
               0, NULL) &&
            fid_value_is_set (field.node)
        ? g_strdup (field.key)
        : NULL;
  if (!fid_field_open (field, &inner) || fid_fields_hold_camera (&inner))
    return NULL;

  g_autofree gchar *path = find_distortion (patterns, &inner);
  return path ? g_strjoin ("/", field.key, path, NULL) : NULL;
}

static gchar *
find_distortion (const Patterns *patterns, const FidFields *fields)
{
  g_autoptr (GList) keys = json_object_get_members (fields->object);
  gchar *path = NULL;

  for (GList *key = keys; key && !path; key = key->next) {
    g_autofree gchar *name = fid_fields_fold_name (key->data);

    path = find_distortion_in (patterns, name,
        (FidField){ key->data,
            json_object_get_member (fields->object, key->data) });
  }
  return path;
}

gboolean
fid_fields_check_no_distortion (const FidFields *fields, GError **error)
{
  g_autoptr (GRegex) lists =
      g_regex_new (DISTORTION_LISTS, G_REGEX_RAW, 0, NULL);
  g_autoptr (GRegex) numbers =
      g_regex_new (DISTORTION_NUMBERS, G_REGEX_RAW, 0, NULL);
  g_autoptr (GRegex) statistics =
      g_regex_new (STATISTICS, G_REGEX_RAW, 0, NULL);
  const Patterns patterns = { lists, numbers, statistics };
  const FidFields *around = fid_fields_around (fields);
  g_autofree gchar *path = find_distortion (&patterns, fields);

  if (!path && around)
    path = find_distortion (&patterns, around);
  if (!path)
    return TRUE;

  g_autofree gchar *shown =
      g_utf8_make_valid (path, (gssize) strnlen (path, 80));
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "\"%s\" is not a known form of distortion; give k1, k2, p1, p2, k3 as "
      "\"distortion_coefficients\"",
      shown);
}
