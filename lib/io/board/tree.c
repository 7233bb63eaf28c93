/* Tells the formats of a board in JSON, YAML or XML apart. */
#include "lib/io/board/formats/formats.h"

static gboolean
refuse_dictionary (const FidBoardFile *file, GError **error)
{
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "it is a dictionary and not a board; give it to arucodetect as "
      "dictionary-file");
}

/* Each is known by a member at the top. */
static const struct
{
  const gchar *key;
  gboolean (*read) (const FidBoardFile *file, GError **error);
  const gchar *tool; /* NULL where messages need not list it */
} formats[] = {
  { "aruco_bc_markers", fid_board_read_aruco, "ArUco" },
  { "markers", fid_board_read_native, "native" },
  { "field-tags", fid_board_read_wpilib },
  { "tags", fid_board_read_wpilib, "WPILib" },
  { "fiducials", fid_board_read_limelight, "Limelight" },
  { "tag_bundles", fid_board_read_bundles, "apriltag_ros" },
  { "standalone_tags", fid_board_read_bundles },
  { "target_type", fid_board_read_kalibr, "Kalibr" },
  { "markersize", refuse_dictionary },
};

gboolean
fid_board_read_tree (GPtrArray *boards, JsonNode *root,
    FidBoardOptions *options, GError **error)
{
  g_autoptr (GString) keys = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    FidBoardFile file = { root, formats[i].key, options, boards->pdata[0],
      boards };

    if (fid_member (root, formats[i].key))
      return formats[i].read (&file, error);
    if (formats[i].tool)
      g_string_append_printf (keys, "\"%s\" (%s), ", formats[i].key,
          formats[i].tool);
  }
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "it is no board: it has no %sor lines of \"id length x y\" (Clover)",
      keys->str);
}
