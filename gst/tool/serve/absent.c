/* --serve, in a build without libsoup. */
#include "gst/tool/measure/outputs/output.h"
#include "lib/base/error.h"

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->serve != NULL;
}

static gboolean
prepare (gpointer self, ToolMeasurement *m, GError **error)
{
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "--serve was left out of this build; install the package "
      "libsoup-3.0-dev, and build again with -Dserve=enabled");
}

const ToolOutputClass tool_page_output = {
  .is_wanted = is_wanted,
  .prepare = prepare,
};
