#include "lib/io/records/text.h"

#include "gst/elements/poseexport/format.h"

static void
write_json (gpointer unused, const FidRecord *record, GString *text)
{
  fid_record_write_json (record, text);
}

const GstPoseExportFormat gst_pose_export_json = {
  .media_type = "application/x-ndjson",
  .write = write_json,
};

static void
write_csv_header (gpointer unused, GString *text)
{
  fid_record_write_csv_header (text);
}

static void
write_csv (gpointer unused, const FidRecord *record, GString *text)
{
  fid_record_write_csv (record, text);
}

const GstPoseExportFormat gst_pose_export_csv = {
  .media_type = "text/csv",
  .has_streamheader = TRUE,
  .write_header = write_csv_header,
  .write = write_csv,
};
