/* Tools that place each AprilTag by its size and pose: WPILib, Limelight,
 * apriltag_ros and Kalibr. To them, upright is as in AprilTag's own images. */
#include "lib/io/board/formats/formats.h"
#include "lib/opencv/dictionaries.h"

#include <string.h>

#define INCH 0.0254
#define MILLIMETRE 1e-3
#define WPILIB_DICTIONARY "apriltag_36h11"
#define WPILIB_SIZE (6.5 * INCH)
#define ROTATION_TOLERANCE 0.02 /* for elements with two decimals */
#define MAX_BUNDLES 1024

/* The option has to be known while the tags are placed. */
static gboolean
set_dictionary (const FidBoardFile *file, const gchar *name, GError **error)
{
  const gchar *given = g_hash_table_lookup (file->options, "dictionary");

  return fid_board_set_dictionary (file->board, given ? given : name, error);
}

/* @place is that of a frame with x right, y up and z out of the tag. OpenCV
 * draws the black-bordered families upside down, and our corners follow it. */
static gboolean
place_tag (FidBoard *board, gdouble id, gdouble size, FidRigid place,
    GError **error)
{
  const FidDictionary *dictionary =
      fid_dictionary_lookup (board->dictionary, NULL);

  if (!dictionary || !dictionary->layout->reversed)
    place.rotation = fid_quat_multiply (place.rotation, fid_quat (0, 0, 0, 1));
  return fid_board_place_checked (board, id, size, &place, error);
}

/* In FIRST's robotics a tag's x points out of it and its z up, so its y is to
 * the viewer's right. */
static gboolean
place_field_tag (FidBoard *board, gdouble id, gdouble size, FidRigid place,
    GError **error)
{
  FidQuat upright_to_tag = fid_quat_from_matrix (fid_mat3_from_columns (
      fid_vec3 (0, 1, 0), fid_vec3 (0, 0, 1), fid_vec3 (1, 0, 0)));

  place.rotation = fid_quat_multiply (place.rotation, upright_to_tag);
  return place_tag (board, id, size, place, error);
}

static gboolean
normalize (FidQuat *q, GError **error)
{
  if (!isnormal (hypot (hypot (q->w, q->x), hypot (q->y, q->z))))
    return fid_fail (error, FID_ERROR_INVALID, "its quaternion is zero");

  *q = fid_quat_normalize (*q);
  return TRUE;
}

typedef struct
{
  FidBoard *board;
  gdouble size;
} Field;

static gboolean
read_wpilib_tag (gpointer data, JsonNode *entry, GError **error)
{
  const Field *field = data;
  JsonNode *pose = fid_member (entry, "pose");
  FidRigid place;
  gdouble id;

  if (!fid_member_get_number (entry, "ID", &id, error))
    return FALSE;
  if (!fid_member_get_components (fid_member (pose, "translation"), "xyz",
          place.translation.v, error) ||
      !fid_member_get_components (
          fid_member (fid_member (pose, "rotation"), "quaternion"), "WXYZ",
          place.rotation.v, error)) {
    g_prefix_error (error, "in its pose, ");
    return FALSE;
  }
  return normalize (&place.rotation, error) &&
      place_field_tag (field->board, id, field->size, place, error);
}

gboolean
fid_board_read_wpilib (const FidBoardFile *file, GError **error)
{
  Field field = { file->board, WPILIB_SIZE };

  /* A title that is too long for a name is no reason to refuse the field. */
  fid_member_read_text (file->board, file->root, "name", fid_board_set_name,
      NULL);
  return set_dictionary (file, WPILIB_DICTIONARY, error) &&
      fid_board_take_length (file->options, "size", &field.size, error) &&
      fid_check_length (field.size, "the size", error) &&
      fid_member_read_entries (&field, file->root, file->key, read_wpilib_tag,
          error);
}

/* @m is a 4x4 matrix, by rows. */
static gboolean
matrix_to_rigid (const gdouble m[16], FidRigid *place, GError **error)
{
  FidMat3 given, rotation;
  gboolean is_rigid = fabs (m[15] - 1) < ROTATION_TOLERANCE;

  for (gint i = 0; i < 3; i++) {
    memcpy (given.m[i], m + 4 * i, sizeof given.m[i]);
    place->translation.v[i] = m[4 * i + 3];
    is_rigid &= m[12 + i] == 0;
  }
  place->rotation = fid_quat_normalize (fid_quat_from_matrix (given));
  rotation = fid_quat_to_matrix (place->rotation);
  for (gint i = 0; i < 9; i++)
    is_rigid &= fabs (rotation.v[i] - given.v[i]) < ROTATION_TOLERANCE;

  return is_rigid ||
      fid_fail (error, FID_ERROR_INVALID,
          "\"transform\" is not a rotation and a translation, by rows and "
          "ending in 0, 0, 0, 1");
}

/* "apriltag3_36h11_classic" is apriltag_36h11, and "apriltag3_41h12_standard"
 * is apriltag_standard41h12. */
static gchar *
translate_family (const gchar *family)
{
  g_autoptr (GRegex) pattern = g_regex_new (
      "^apriltag3?_(\\d+h\\d+)_(?:classic|(\\w+))$", G_REGEX_RAW, 0, NULL);

  return g_regex_replace (pattern, family, -1, 0, "apriltag_\\2\\1", 0, NULL);
}

typedef struct
{
  const FidBoardFile *file;
  const gchar *family; /* NULL until a tag names one */
} Map;

static gboolean
read_family (Map *map, JsonNode *entry, GError **error)
{
  const gchar *family = fid_document_get_string (fid_member (entry, "family"));

  if (!family || g_strcmp0 (family, map->family) == 0)
    return TRUE;
  if (map->family)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "its family is not that of the tags before it, but a board has one "
        "dictionary; make a map for each");

  g_autofree gchar *name = translate_family (family);
  map->family = family;
  return set_dictionary (map->file, name, error);
}

static gboolean
read_limelight_tag (gpointer data, JsonNode *entry, GError **error)
{
  Map *map = data;
  gdouble id, size, transform[16];
  FidRigid place;

  return fid_member_get_number (entry, "id", &id, error) &&
      fid_member_get_number (entry, "size", &size, error) &&
      fid_member_get_numbers (entry, "transform", 16, transform, error) &&
      matrix_to_rigid (transform, &place, error) &&
      read_family (map, entry, error) &&
      place_field_tag (map->file->board, id, size * MILLIMETRE, place, error);
}

gboolean
fid_board_read_limelight (const FidBoardFile *file, GError **error)
{
  Map map = { file };

  return set_dictionary (file, "", error) &&
      fid_member_read_entries (&map, file->root, file->key, read_limelight_tag,
          error);
}

/* What a tag of apriltag_ros leaves out is as at the origin. */
static gboolean
read_ros_tag (gpointer board, JsonNode *entry, GError **error)
{
  FidRigid place = { fid_quat_identity () };
  const struct
  {
    const gchar *name;
    gdouble *value;
  } parts[] = { { "x", &place.translation.x }, { "y", &place.translation.y },
    { "z", &place.translation.z }, { "qw", &place.rotation.w },
    { "qx", &place.rotation.x }, { "qy", &place.rotation.y },
    { "qz", &place.rotation.z } };
  gdouble id, size;

  for (guint i = 0; i < G_N_ELEMENTS (parts); i++)
    if (fid_member (entry, parts[i].name) &&
        !fid_member_get_number (entry, parts[i].name, parts[i].value, error))
      return FALSE;

  return fid_member_get_number (entry, "id", &id, error) &&
      fid_member_get_number (entry, "size", &size, error) &&
      normalize (&place.rotation, error) &&
      place_tag (board, id, size, place, error);
}

/* Takes @name, which holds unless @entry has one. */
static FidBoard *
add_bundle (const FidBoardFile *file, JsonNode *entry, gchar *name,
    GError **error)
{
  FidBoard *board = fid_board_new (name, file->board->dictionary);

  g_free (name);
  g_ptr_array_add (file->boards, board);
  if (file->boards->len > MAX_BUNDLES + 1) {
    g_set_error (error, FID_ERROR, FID_ERROR_TOO_LARGE,
        "a file may have up to %d bundles and standalone tags", MAX_BUNDLES);
    return NULL;
  }
  return fid_member_read_text (board, entry, "name", fid_board_set_name, error)
      ? board
      : NULL;
}

static gboolean
read_bundle (gpointer data, JsonNode *entry, GError **error)
{
  const FidBoardFile *file = data;
  FidBoard *board = add_bundle (file, entry,
      g_strdup_printf ("bundle_%u", file->boards->len - 1), error);

  return board &&
      fid_member_read_entries (board, entry, "layout", read_ros_tag, error);
}

/* A standalone tag is a board of one, so that its size and name hold. One that
 * is in a bundle too stays there. */
static gboolean
read_standalone_tag (gpointer data, JsonNode *entry, GError **error)
{
  const FidBoardFile *file = data;
  FidBoard *board;
  gdouble number;
  gint id;

  if (!fid_member_get_number (entry, "id", &number, error) ||
      !fid_board_check_id (number, &id, error))
    return FALSE;
  for (guint i = 0; i < file->boards->len; i++)
    if (fid_board_find (file->boards->pdata[i], id))
      return TRUE;

  board = add_bundle (file, entry, g_strdup_printf ("tag_%d", id), error);
  return board && read_ros_tag (board, entry, error);
}

static gboolean
read_ros_list (const FidBoardFile *file, const gchar *name, FidEntryReader read,
    GError **error)
{
  return !fid_member (file->root, name) ||
      fid_member_read_entries ((gpointer) file, file->root, name, read, error);
}

gboolean
fid_board_read_bundles (const FidBoardFile *file, GError **error)
{
  const gchar *family =
      fid_document_get_string (fid_member (file->root, "tag_family"));

  if (!set_dictionary (file, family ? family : "", error) ||
      !read_ros_list (file, "tag_bundles", read_bundle, error) ||
      !read_ros_list (file, "standalone_tags", read_standalone_tag, error))
    return FALSE;

  /* The first has only lent its dictionary to the others. */
  if (file->boards->len > 1)
    g_ptr_array_remove_index (file->boards, 0);
  return TRUE;
}

static gboolean
get_count (JsonNode *root, const gchar *name, gint *count, GError **error)
{
  gdouble number;

  if (!fid_member_get_number (root, name, &number, error))
    return FALSE;
  if (!(number >= 1 && number <= FID_CHARUCO_MAX_SIDE &&
          number == floor (number)))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" must be a whole number from 1 to %d", name,
        FID_CHARUCO_MAX_SIDE);

  *count = (gint) number;
  return TRUE;
}

/* Ids run from the bottom left, and the origin is that corner of tag 0. The gap
 * is a share of a tag's side. */
gboolean
fid_board_read_kalibr (const FidBoardFile *file, GError **error)
{
  const gchar *type =
      fid_document_get_string (fid_member (file->root, file->key));
  gint columns, rows;
  gdouble size, gap;

  if (!type || g_ascii_strcasecmp (type, "aprilgrid") != 0)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "of Kalibr's targets only the aprilgrid is a board; to calibrate with "
        "a "
        "checkerboard, give its targetCols and targetRows as chessboard:9x6");
  if (!set_dictionary (file, "aprilgrid", error) ||
      !get_count (file->root, "tagCols", &columns, error) ||
      !get_count (file->root, "tagRows", &rows, error) ||
      !fid_member_get_number (file->root, "tagSize", &size, error) ||
      !fid_member_get_number (file->root, "tagSpacing", &gap, error))
    return FALSE;
  if (!(gap > 0))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"tagSpacing\" must be a positive share of \"tagSize\"");

  for (gint id = 0; id < columns * rows; id++) {
    gint column = id % columns, row = id / columns;
    FidRigid place = { fid_quat_identity (),
      fid_vec3 (size * (0.5 + column * (1 + gap)),
          size * (0.5 + row * (1 + gap)), 0) };

    if (!place_tag (file->board, id, size, place, error))
      return FALSE;
  }
  return TRUE;
}
