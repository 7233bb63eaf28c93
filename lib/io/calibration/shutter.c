/* The shutter, in our own keys or in those of Kalibr, VINS and Gyroflow. */
#include "lib/io/calibration/private.h"

#define READOUT_NAMES "readouttime readout"
#define EXPOSURE_NAMES "exposuretime exposure"

typedef struct
{
  const gchar *name;
  gboolean sideways, backwards;
} Direction;

static const Direction axes[] = { { "vertical" }, { "horizontal", TRUE },
  { NULL } };
static const Direction gyroflow_directions[] = { { "TopToBottom" },
  { "BottomToTop", FALSE, TRUE }, { "LeftToRight", TRUE },
  { "RightToLeft", TRUE, TRUE }, { NULL } };

/* The camera's own field, or else one in a section around it. */
static FidField
find (const FidFields *fields, const gchar *names)
{
  FidField field = { NULL, NULL };

  for (; fields && !field.node; fields = fields->outer)
    field = fid_fields_find (fields, names, NULL);
  return field;
}

static gboolean
get_number (FidField field, gdouble *number)
{
  FidNumbers numbers = { 0 };
  gboolean found = field.node && fid_numbers_append (&numbers, field.node) &&
      numbers.count == 1;

  *number = numbers.values[0];
  return found;
}

/* One of @field's units lasts for @unit seconds. */
static gboolean
read_time (FidField field, gdouble unit, gdouble least, gdouble *time,
    GError **error)
{
  if (!get_number (field, time))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" must be a number, with no unit", field.key);

  *time *= unit;
  if (!(*time >= least && *time <= FID_SHUTTER_MAX_TIME))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" gives a time of %g seconds, which is not from %g to %g",
        field.key, *time, least, FID_SHUTTER_MAX_TIME);
  return TRUE;
}

static gboolean
read_readout (FidField field, gdouble unit, FidShutter *shutter, GError **error)
{
  shutter->has_readout = field.node != NULL;
  return !field.node ||
      read_time (field, unit, -FID_SHUTTER_MAX_TIME, &shutter->readout, error);
}

static gboolean
read_direction (FidField field, const Direction *directions,
    FidShutter *shutter, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  const gchar *text = fid_document_get_string (fid_single_value (field.node));
  g_autofree gchar *word = fid_fields_fold_name (text ? text : "");

  if (!field.node)
    return TRUE;

  for (const Direction *each = directions; each->name; each++) {
    if (g_ascii_strcasecmp (word, each->name) == 0) {
      shutter->sideways = each->sideways;
      if (each->backwards)
        shutter->readout = -fabs (shutter->readout);
      return TRUE;
    }
    g_string_append_printf (names, "%s%s", names->len ? " or " : "",
        each->name);
  }
  return fid_fail (error, FID_ERROR_INVALID, "\"%s\" must be %s", field.key,
      names->str);
}

static gboolean
read_kalibr (FidField delay, FidCamera *camera, GError **error)
{
  if (camera->height == 0)
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" is the time of one row, so the picture's size is needed too",
        delay.key);
  return read_readout (delay, camera->height, &camera->shutter, error);
}

static gboolean
read_foreign (const FidFields *fields, FidCamera *camera, GError **error)
{
  FidField kalibr = find (fields, "linedelay");
  FidField gyroflow = find (fields, "framereadouttime");
  FidShutter *shutter = &camera->shutter;
  gdouble rolling;

  if (kalibr.node)
    return read_kalibr (kalibr, camera, error);
  if (gyroflow.node)
    return read_readout (gyroflow, 1e-3, shutter, error) &&
        read_direction (find (fields, "framereadoutdirection"),
            gyroflow_directions, shutter, error);
  if (get_number (find (fields, "rollingshutter"), &rolling) && rolling != 0)
    return read_readout (find (fields, "rollingshuttertr"), 1, shutter, error);
  return TRUE;
}

gboolean
fid_fields_read_shutter (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error)
{
  FidField readout = find (fields, READOUT_NAMES);
  FidField axis = find (fields, "readoutaxis");
  FidField exposure = find (fields, EXPOSURE_NAMES);
  FidShutter *shutter = &camera->shutter;

  if (readout.node || axis.node) {
    shutter->has_exposure = exposure.node != NULL;
    return read_readout (readout, 1, shutter, error) &&
        read_direction (axis, axes, shutter, error) &&
        (!exposure.node ||
            read_time (exposure, 1, 0, &shutter->exposure, error));
  }

  /* Cameras' settings have this key too, in any unit. */
  if (exposure.node)
    g_string_append_printf (notice,
        "\"%s\" is ignored, because its unit is unknown; beside readout_time "
        "or readout_axis it is read as seconds\n",
        exposure.key);
  if (!read_foreign (fields, camera, error))
    return FALSE;

  /* Other programs write 0 where nobody has measured it. */
  if (shutter->readout == 0)
    *shutter = (FidShutter){ 0 };
  return TRUE;
}
