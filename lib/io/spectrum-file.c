#include "lib/io/spectrum-file.h"

#include "lib/io/document/cells.h"
#include "lib/io/file.h"

#define HEADER \
  "target,frequency_hz,omega_x_rad_s,omega_y_rad_s,omega_z_rad_s,x_m,y_m,z_m," \
  "relative_to\n"

static void
append_number (GString *out, gdouble number)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  g_string_append (out, g_ascii_formatd (text, sizeof (text), "%.6g", number));
  g_string_append_c (out, ',');
}

static void
append_row (GString *out, const FidSpectrum *spectrum, gint bin)
{
  fid_cell_append_text (out, spectrum->name);
  g_string_append_c (out, ',');
  append_number (out, bin * spectrum->bin_width);
  for (gint q = 0; q < FID_SPECTRUM_N_QUANTITIES; q++)
    for (gint axis = 0; axis < 3; axis++)
      append_number (out, sqrt (fid_spectrum_power (spectrum, bin, q, axis)));
  fid_cell_append_text (out, spectrum->relative_to);
  g_string_append_c (out, '\n');
}

gboolean
fid_spectrum_file_write (const FidAnalyser *analyser, const gchar *path,
    GError **error)
{
  g_autoptr (GString) out = g_string_new (HEADER);

  for (guint i = 0; i < analyser->spectra->len; i++) {
    const FidSpectrum *spectrum = analyser->spectra->pdata[i];

    for (gint k = spectrum->first_bin; k < spectrum->end_bin; k++)
      if (spectrum->bins[k].n_segments > 0)
        append_row (out, spectrum, k);
  }
  return fid_file_replace (path, out->str, out->len, error);
}
