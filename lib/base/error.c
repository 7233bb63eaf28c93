#include "lib/base/error.h"

GQuark
fid_error_quark (void)
{
  return g_quark_from_static_string ("fid-error-quark");
}
