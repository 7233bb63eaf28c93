#include "lib/camera/intrinsics.h"
#include "lib/io/calibration/calibration-file.h"
#include "lib/io/calibration/write.h"
#include "tests/support/opencv-calibration.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <zip.h>

#define K "[600, 0, 320, 0, 610, 240, 0, 0, 1]"
#define D "[-0.25, 0.125, 0.001, 0.002, 0.5]"
#define K_ROWS "600 0 320\n0 610 240\n0 0 1\n"
#define D_ROW "-0.25 0.125 0.001 0.002 0.5\n"

static const gdouble matrix[] = { 600, 0, 320, 0, 610, 240, 0, 0, 1 };
static const FidCamera unsized = { 0, 0, 600, 610, 320, 240, 0,
  FID_LENS_PINHOLE, 5, { -0.25, 0.125, 0.001, 0.002, 0.5 } };

/* @notice is part of the one that is expected, or NULL for none. */
static FidCamera
load (const gchar *description, const gchar *pick, const gchar *notice)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *given = NULL;
  FidCamera camera;

  g_test_message ("%.60s", description);
  fid_calibration_load (description, pick, &camera, &given, &error);
  g_assert_no_error (error);
  if (notice && given)
    assert_contains (given, notice);
  else
    g_assert_cmpstr (given, ==, notice);
  return camera;
}

static FidCamera
load_text (const gchar *text)
{
  return load (test_write_file ("camera", text), NULL, NULL);
}

static void
assert_same (FidCamera a, FidCamera b)
{
  g_assert_true (fid_camera_equal (&a, &b));
  g_assert_cmpuint (a.n_distortion, ==, b.n_distortion);
}

static void
assert_refused (const gchar *description, const gchar *cause)
{
  g_autoptr (GError) error = NULL;
  FidCamera camera;

  g_assert_false (
      fid_calibration_load (description, NULL, &camera, NULL, &error));
  assert_contains (error->message, cause);
}

static void
test_formats_with_size (void)
{
  static const gchar *const texts[] = {
    "%YAML:1.0\n---\nimage_width: 640\nimage_height: 480\ncamera_matrix: "
    "!!opencv-matrix\n   rows: 3\n   cols: 3\n   dt: d\n   data: " K
    "\ndist_coeff: !!opencv-matrix\n   data: " D "\n",
    "<opencv_storage><image_Width>640</image_Width><image_Height>480</"
    "image_Height><Camera_Matrix><data>" K_ROWS
    "</data></Camera_Matrix><distCoeffs><data>" D_ROW
    "</data></distCoeffs></opencv_storage>",
    "{\"resolution\": {\"width\": 640.0, \"height\": 480.0}, "
    "\"cameraIntrinsics\": {\"data\": " K "}, \"distCoeffs\": {\"data\": " D
    "}, \"error\": NaN}",
    "height: 480\nwidth: 640\ndistortion_model: \"plumb_bob\"\nD: " D "\nK: " K
    "\nR: [1, 0, 0, 0, 1, 0, 0, 0, 1]\n---\n",
    "# oST\n[image]\n\nwidth\n640\n\nheight\n480\n\n[narrow]\n\ncamera "
    "matrix\n" K_ROWS "\ndistortion\n" D_ROW,
    "%-- Focal length:\nfc = [ 600 ; 610 ];\ncc = [ 320 ; 240 ];\nalpha_c = "
    "0;\nkc = " D ";\nfc_error = [ 1 ; 1 ];\nnx = 640;\nny = 480; % x\n",
    "# mrcal\n{ 'lensmodel': 'LENSMODEL_OPENCV5',\n'intrinsics': [ 600, 610, "
    "320, 240, -0.25, 0.125, 0.001, 0.002, 0.5,],\n'imagersize': [ 640, 480 ] "
    "}",
    "Camera.fx: 600\nCamera.fy: 610\nCamera.cx: 320\nCamera.cy: "
    "240\nCamera.k1: -0.25\nCamera.k2: 0.125\nCamera.p1: 0.001\nCamera.p2: "
    "0.002\nCamera.k3: 0.5\nCamera.width: 640\nCamera.height: 480\n",
    "size: 640x480\nrig:\n  intrinsics: {fx: 600, fy: 610, cx: 320, cy: 240}\n "
    " distortion: {k1: -0.25, k2: 0.125, p1: 0.001, p2: 0.002, k3: 0.5}\n",
    "fx=600 fy=610 cx=320 cy=240 k1=-0.25 k2=0.125 p1=0.001 p2=0.002 k3=0.5 "
    "width=640 height=480",
  };
  FidCamera expected = unsized;

  expected.width = 640;
  expected.height = 480;
  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    assert_same (load_text (texts[i]), expected);
    assert_same (load (texts[i], NULL, NULL), expected);
  }
}

static void
test_formats_without_size (void)
{
  static const gchar *const texts[] = {
    "600,610,320,240,-0.25,0.125,0.001,0.002,0.5",
    K_ROWS D_ROW,
    "```yaml\nK: " K "\nD: " D "\n```\n",
    "mtx = np.array([[600, 0, 320],\n [0, 610, 240],\n [0, 0, 1]])\ndist = "
    "np.array([" D "])\n",
    "{\"matrix\": [[600, 0, 0], [0, 610, 0], [320, 240, 1]], \"distortion\": "
    "[" D "]}",
    "RMS: 0.3\nCamera matrix :\n\n[[600.   0. 320.]\n [  0. 610. 240.]\n [  0. "
    "  0.   1.]]\ndist: [[-0.25 0.125 0.001 0.002 0.5]]\n",
    "{'mtx': array([[600, 0, 320], [0, 610, 240], [0, 0, 1]]), 'dist': "
    "array([" D "], dtype=float32)}",
    "[camera]\ndate = 12:30\nmatrix: " K "\ndistortions: " D "\n",
    /* Fields that only look as if they belonged to the camera. */
    "k: 3\nK: " K "\nd: 0.5\nD: " D
    "\nwidth: 9\nheight: 6\nmodel: C920\nmatrix: [1, 2]\nold: {K: " K "}\n",
  };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    assert_same (load_text (texts[i]), unsized);
    assert_same (load (texts[i], NULL, NULL), unsized);
  }
}

static void
test_base64 (void)
{
  guint8 block[24 + sizeof matrix];

  if (G_BYTE_ORDER != G_LITTLE_ENDIAN) {
    g_test_skip ("the fixture is little-endian");
    return;
  }
  g_snprintf ((gchar *) block, sizeof block, "%-24s", "1d");
  memcpy (block + 24, matrix, sizeof matrix);

  g_autofree gchar *text = g_base64_encode (block, sizeof block);
  g_autofree gchar *json = g_strdup_printf (
      "{\"K\": {\"data\": \"$base64$%s\"}, \"D\": " D "}", text);
  g_autofree gchar *xml = g_strdup_printf (
      "<s><K><data>%.64s\n%s</data></K><D>" D_ROW "</D></s>", text, text + 64);
  g_autofree gchar *dump = g_strdup_printf (
      "K:\n  state:\n  - 1\n  - [3, 3]\n  - {args: [f8], state: [3, <]}\n  - "
      "false\n  - !!binary |\n    %s\nD: " D,
      text + 32);

  assert_same (load_text (json), unsized);
  assert_same (load_text (xml), unsized);
  assert_same (load_text (dump), unsized);
}

static void
test_models (void)
{
  static const guint counts[] = { 4, 5, 8, 12, 14 };
  FidCamera camera = load_text (
      "cam0:\n  camera_model: pinhole\n  distortion_model: equidistant\n  "
      "intrinsics: [190, 191, 255, 256]\n  distortion_coeffs: [1, 2, 3, 4]\n");

  g_assert_cmpint (camera.model, ==, FID_LENS_FISHEYE);
  camera =
      load ("fx=190 fy=191 cx=255 cy=256 model=fisheye k1=1 k3=3", NULL, NULL);
  g_assert_cmpint (camera.model, ==, FID_LENS_FISHEYE);
  g_assert_cmpfloat (camera.distortion[2], ==, 3);
  g_assert_cmpint (
      load_text ("fisheye_model: 1\nK: " K "\nD: [1, 2, 3, 4]").model, ==,
      FID_LENS_FISHEYE);
  g_assert_cmpint (load_text ("fisheye_model: 0\nK: " K "\nD: " D).model, ==,
      FID_LENS_PINHOLE);
  g_assert_cmpfloat (
      load_text ("fc = [600; 610];\ncc = [320; 240];\nalpha_c = 0.5;").skew, ==,
      300);
  load ("K: " K "\nD: [0.1, 0.2, -0.3, 0.1]", NULL, "look like a fisheye");
  load (K_ROWS, NULL, "no distortion");

  for (guint i = 0; i < G_N_ELEMENTS (counts); i++) {
    g_autoptr (GString) text = g_string_new ("600 610 320 240");

    for (guint k = 1; k <= counts[i]; k++)
      g_string_append_printf (text, " %ue-3", k);
    camera = load (text->str, NULL, NULL);
    g_assert_cmpuint (camera.n_distortion, ==, counts[i]);
    assert_near (camera.distortion[counts[i] - 1], counts[i] * 1e-3, 1e-15);
  }
}

#define PINHOLE "fx: 600, fy: 610, cx: 320, cy: 240"
#define NAMED_D "k1: -0.25, k2: 0.125, p1: 0.001, p2: 0.002, k3: 0.5"

static void
test_distortion_in_another_section (void)
{
  static const gchar *const texts[] = {
    "projection_parameters: {" PINHOLE "}\ndistortion_parameters: {" NAMED_D
    "}",
    "camera: {" PINHOLE "}\ndist_coeffs: " D,
    "camera_matrix: {" PINHOLE ", " NAMED_D "}",
    "intrinsics: {camera_matrix: " K "}\ndistortion: {coefficients: " D "}",
  };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    assert_same (load_text (texts[i]), unsized);
  /* That distortion is the other camera's. */
  g_assert_false (fid_calibration_load ("{K: " K ", dist: " D ", K2: " K "}",
      "1", &(FidCamera){ 0 }, NULL, NULL));
}

static void
test_model_in_another_section (void)
{
  static const gchar *const texts[] = {
    "Camera.type: KannalaBrandt8\nCamera1.fx: 600\nCamera1.fy: "
    "610\nCamera1.cx: "
    "320\nCamera1.cy: 240\nCamera1.k1: 1\nCamera1.k2: 2\nCamera1.k3: "
    "3\nCamera1.k4: "
    "4\nCamera.width: 640\nCamera.height: 480",
    "fisheye: true\nw: 640\nh: 480\nleft: {K: " K ", D: [1, 2, 3, 4]}",
    "size: 640x480\nK: " K
    "\ndistortion: {type: fisheye, k1: 1, k2: 2, k3: 3, k4: 4}",
    "calib_dimension: {w: 640, h: 480}\nfisheye_params: {camera_matrix: " K
    ", distortion_coeffs: [1, 2, 3, 4]}",
  };
  const FidCamera expected = { 640, 480, 600, 610, 320, 240, 0,
    FID_LENS_FISHEYE, 4, { 1, 2, 3, 4 } };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    assert_same (load_text (texts[i]), expected);
  assert_same (
      load_text ("model: fisheye\na: {model: plumb_bob, K: " K ", D: " D "}"),
      unsized);
  assert_same (load_text ("type: omniwheel\na: {K: " K ", D: " D "}"), unsized);
}

static void
test_several_cameras (void)
{
#define K2 "[700, 0, 320, 0, 710, 240, 0, 0, 1]"
  static const gchar *const files[][2] = {
    { "cam0: {K: " K ", D: " D "}\ncam1: {K: " K2 ", D: " D "}", "cam1" },
    { "M1: " K "\nD1: " D "\nM2: " K2 "\nD2: " D, "M2" },
    { "LEFT.K: " K "\nLEFT.D: " D "\nRIGHT.K: " K2 "\nRIGHT.D: " D, "right" },
    { "[rig/left]\ncamera matrix\n" K_ROWS "distortion\n" D_ROW
      "[rig/right]\ncamera matrix\n" K2 "\ndistortion\n" D_ROW,
        "right" },
    { "[{\"K\": " K ", \"D\": " D "}, {\"camera_name\": \"rear\", \"K\": " K2
      ", \"D\": " D "}]",
        "rear" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (files); i++) {
    const gchar *path = test_write_file ("rig", files[i][0]);
    g_autoptr (GError) error = NULL;
    FidCamera camera;

    assert_same (load (path, NULL, "2 cameras"), unsized);
    assert_same (load (path, "0", NULL), unsized);
    g_assert_cmpfloat (load (path, "1", NULL).fx, ==, 700);
    g_assert_cmpfloat (load (path, files[i][1], NULL).fx, ==, 700);
    g_assert_false (fid_calibration_load (path, "top", &camera, NULL, &error));
    assert_contains (error->message, "no camera \"top\", only 0 \"");
  }
}

static void
test_refusals (void)
{
  static const gchar *const cases[][2] = {
    { "", "empty" },
    { "Mine\nK: " K "\ndistortion_model: fov", "line 2" },
    { "hello", "no camera matrix" },
    { "a: [1,\nb: }", "line 2" },
    { "camera_matrix: [1, 2, 3]", "3 numbers instead of 9" },
    { "camera_matrix: [1, 2, 3, 4, 5, 6, 7, 8, 9]", "not a camera matrix" },
    { "camera_matrix: [.Nan, 0, 1, 0, 1, 1, 0, 0, 1]", "finite" },
    { "camera_matrix: [0, 0, 0, 0, 0, 0, 0, 0, 1]", "not positive" },
    { "K: " K "\nD: [1, 2, 3]", "not 3" },
    { "K: " K "\ndist: [1, 2, x, 4]", "\"dist\" holds something other" },
    { "K: " K "\nradial_distortion: [1, 2]",
        "\"radial_distortion\" is not a known form" },
    { "{" PINHOLE ", radial: [1, 2]}", "\"radial\" is not a known form" },
    { "{" PINHOLE ", dist_k1: 0.1}", "\"dist_k1\" is not a known form" },
    { "K: [[600, 0, 320],\n [0, 610, 240], [0, 0, 1]]\nD: [1, 2, 3, 4",
        "line 3" },
    { "K: " K "\nimage_width: -1\nimage_height: 1", "image_width" },
    { "K: " K "\ndistortion_model: fov", "\"fov\" cannot be used" },
    { "camera_model: omni\nintrinsics: [1, 600, 600, 320, 240]",
        "\"omni\" cannot be used" },
    { "{'lensmodel': 'LENSMODEL_SPLINED_X', 'intrinsics': [9, 9, 1, 1]}",
        "mrcal-convert-lensmodel" },
    { "600,5 600,5 320,5 240,5", "decimal point" },
    { "K: " K "\nresolution: {width: .nan, height: 1}", "whole numbers" },
    { "600 610 320", "3 numbers" },
    { "fx=600 fy=6o0 cx=1 cy=1", "\"fy\" holds something other" },
    { "fx=600 fy=600 cx=1", "\"cy\" is missing" },
    { "fc = [600; 610]; cc = [1; 1]; alpha_c = -1e308;", "the skew" },
    { "\x80\x04\x95", "pickle" },
    { "MATLAB 5.0 MAT-file", "Calib_Results.m" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gchar *path = test_write_file ("bad", cases[i][0]);

    assert_refused (path, cases[i][1]);
    assert_refused (path, path);
  }
  assert_refused ("2024,1.yaml", "2024,1.yaml: No such file");
}

static void
append_integer (GString *bytes, guint64 value, guint width)
{
  for (guint i = 0; i < width; i++)
    g_string_append_c (bytes, (gchar) (i < 8 ? value >> 8 * i : 0));
}

static GString *
make_npy (const gdouble *values, gsize count)
{
  g_autofree gchar *header = g_strdup_printf (
      "{'descr': '%cf8', 'fortran_order': False, 'shape': (1, %zu), }\n",
      G_BYTE_ORDER == G_BIG_ENDIAN ? '>' : '<', count);
  GString *npy = g_string_new_len ("\x93NUMPY\1\0", 8);

  append_integer (npy, strlen (header), 2);
  g_string_append (npy, header);
  return g_string_append_len (npy, (const gchar *) values,
      (gssize) (count * sizeof *values));
}

static void
add_member (zip_t *zip, const gchar *name, const gdouble *values, gsize count,
    zip_int32_t method)
{
  GString *npy = make_npy (values, count);
  gsize size = npy->len;
  zip_int64_t index = zip_file_add (zip, name,
      zip_source_buffer (zip, g_string_free (npy, FALSE), size, TRUE), 0);

  g_assert_cmpint (zip_set_file_compression (zip, index, method, 0), ==, 0);
}

static const gchar *
write_bytes (const gchar *name, const GString *bytes)
{
  const gchar *path = test_scratch_path (name);

  (void) remove (path);
  g_assert_true (g_file_set_contents_full (path, bytes->str,
      (gssize) bytes->len, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return path;
}

static GString *
make_npz (const gchar *name_of_large, const gchar *name_of_matrix,
    const gchar *name_of_distortion)
{
  const gsize large = 200000;
  g_autofree gdouble *zeros = g_new0 (gdouble, large);
  const gchar *path = test_scratch_path ("made.npz");
  zip_t *zip = zip_open (path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
  g_autofree gchar *data = NULL;
  gsize size;

  add_member (zip, name_of_large, zeros, large, ZIP_CM_DEFLATE);
  add_member (zip, name_of_matrix, matrix, 9, ZIP_CM_DEFLATE);
  add_member (zip, name_of_distortion, unsized.distortion, 5, ZIP_CM_STORE);
  g_assert_cmpint (zip_close (zip), ==, 0);
  g_assert_true (g_file_get_contents (path, &data, &size, NULL));
  return g_string_new_len (data, (gssize) size);
}

static void
test_npz (void)
{
  g_autoptr (GString) zip = make_npz ("rvecs.npy", "mtx.npy", "dist.npy");
  g_autoptr (GString) unnamed =
      make_npz ("arr_0.npy", "arr_1.npy", "arr_2.npy");
  g_autoptr (GString) bomb = make_npz ("dist.npy", "mtx.npy", "other.npy");
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera camera;

  assert_same (load (write_bytes ("camera", zip), NULL, NULL), unsized);
  assert_same (load (write_bytes ("camera", unnamed), NULL, NULL), unsized);
  assert_refused (write_bytes ("camera", bomb),
      "\"dist\" holds something other");
  assert_refused (write_bytes ("camera", g_string_truncate (bomb, 100)),
      "cut short");

  for (guint i = 0; i < 300; i++) {
    g_autoptr (GString) damaged =
        g_string_new_len (zip->str, (gssize) zip->len);
    g_autoptr (GError) error = NULL;

    damaged->str[zip->len - g_rand_int_range (rand, 1, 400)] =
        (gchar) g_rand_int (rand);
    gboolean loaded = fid_calibration_load (write_bytes ("camera", damaged),
        NULL, &camera, NULL, &error);
    g_assert_true (loaded == !error);
  }

  /* Only the checksum shows a changed number. */
  gchar *number =
      memmem (zip->str, zip->len, unsized.distortion, 5 * sizeof (gdouble));
  number[3] ^= 1;
  assert_refused (write_bytes ("camera", zip),
      "\"dist\" holds something other");
}

static void
test_pairs (void)
{
  g_autoptr (GString) k = make_npy (matrix, 9);
  g_autoptr (GString) d = make_npy (unsized.distortion, 5);
  const gchar *k_path = write_bytes ("k.npy", k),
              *d_path = write_bytes ("d.npy", d);
  g_autofree gchar *pair = g_strjoin (",", k_path, d_path, NULL);
  g_autofree gchar *swapped =
      g_strjoin (",", test_write_file ("d.txt", D_ROW), k_path, NULL);

  assert_refused (k_path, "the camera matrix alone; give");
  assert_refused (d_path, "the distortion alone; give");
  assert_same (load (pair, NULL, NULL), unsized);
  assert_same (load (swapped, NULL, NULL), unsized);
}

static void
test_users_files (void)
{
  static const struct
  {
    const gchar *name;
    gint width;
    gdouble fx, last;
  } files[] = {
    { "aruco3-camera_params.yml", 1920, 1139.316, 0.230219 },
    { "bouguet.Calib_Results.m", 5184, 7258.014, 0 },
    { "kalibr-equidistant-tumvi.yaml", 512, 190.978, 0.000203 },
    { "kalibr-euroc_camchain.yaml", 752, 461.342, 0.036664 },
    { "mrcal-opencv8.cameramodel", 4000, 1761.181, 0.050022 },
    { "numpy-calib.npz", 0, 646.414, -1.345241 },
    { "numpy-tolist.json", 0, 970.568, -13.410712 },
    { "numpy-tolist.yaml", 0, 1075.713, 15.031965 },
    { "opencv-Capitalised-keys.xml", 1280, 982.141, 2.916972 },
    { "opencv-dist_coeff.yaml", 0, 820.920, 4.467878 },
    { "photonvision-limelight.json", 1280, 1011.375, 0.094880 },
    { "ros-camera_info.ost.yaml", 1920, 1588.053, 0 },
    { "ros-ini.ost.txt", 1920, 1588.053, 0 },
  };
  const gchar *folder = test_data_path ("calibration-files");

  for (guint i = 0; folder && i < G_N_ELEMENTS (files); i++) {
    g_autofree gchar *path = g_build_filename (folder, files[i].name, NULL);
    gboolean is_kalibr = g_str_has_prefix (files[i].name, "kalibr");
    FidCamera camera = load (path, NULL, is_kalibr ? "cam1" : NULL);

    g_assert_cmpint (camera.width, ==, files[i].width);
    g_assert_cmpint (camera.model, ==,
        is_kalibr ? FID_LENS_FISHEYE : FID_LENS_PINHOLE);
    assert_near (camera.fx, files[i].fx, 1e-3);
    assert_near (camera.distortion[camera.n_distortion - 1], files[i].last,
        1e-6);
  }
}

#define LENS "K: " K "\nD: " D "\n"
#define GYROFLOW \
  "{\"calib_params\": {\"camera_matrix\": " K ", \"distortion_coeffs\": " D \
  "}, "

static void
assert_shutter (FidCamera camera, FidShutter expected)
{
  g_assert_cmpint (camera.shutter.has_readout, ==, expected.has_readout);
  g_assert_cmpint (camera.shutter.sideways, ==, expected.sideways);
  g_assert_cmpint (camera.shutter.has_exposure, ==, expected.has_exposure);
  assert_near (camera.shutter.readout, expected.readout, 1e-17);
  g_assert_cmpfloat (camera.shutter.exposure, ==, expected.exposure);
  g_assert_false (camera.learnt || fid_intrinsics_are_uncertain (&camera));
}

static void
test_shutter (void)
{
  static const struct
  {
    const gchar *text;
    FidShutter shutter;
  } files[] = {
    { LENS },
    { LENS "readout_time: 0\n", { TRUE } },
    { LENS
        "readout_time: -0.02\nreadout_axis: horizontal\nexposure_time: 0.01\n",
        { TRUE, -0.02, TRUE, TRUE, 0.01 } },
    { "fx=600 fy=610 cx=320 cy=240 readout=0.02 readout_axis=horizontal "
      "exposure=0",
        { TRUE, 0.02, TRUE, TRUE, 0 } },
    { "cam0:\n  intrinsics: [600, 610, 320, 240]\n  line_delay: 5.0e-05\n  "
      "resolution: [640, 480]\n",
        { TRUE, 0.024 } },
    { LENS "rolling_shutter: 1\nrolling_shutter_tr: 0.033\n", { TRUE, 0.033 } },
    { LENS "rolling_shutter: 0\nrolling_shutter_tr: 0.033\n" },
    { GYROFLOW "\"frame_readout_time\": 16}", { TRUE, 0.016 } },
    { GYROFLOW "\"frame_readout_time\": 16, \"frame_readout_direction\": "
               "\"right-to-left\"}",
        { TRUE, -0.016, TRUE } },
    { GYROFLOW "\"frame_readout_time\": 0.0}" },
    { GYROFLOW "\"frame_readout_time\": null}" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (files); i++)
    assert_shutter (load_text (files[i].text), files[i].shutter);
  assert_shutter (load (LENS "exposure_time: 10000\n", NULL, "unit is unknown"),
      (FidShutter){ 0 });
}

static void
test_bad_shutter (void)
{
  static const gchar *const cases[][2] = {
    { LENS "readout_time: .nan\n", "\"readout_time\" must be a number" },
    { LENS "readout_time: 30 ms\n", "\"readout_time\" must be a number" },
    { LENS "readout_time: 0,03\n", "\"readout_time\" must be a number" },
    { LENS "readout_time: 30\n",
        "\"readout_time\" gives a time of 30 seconds" },
    { LENS "readout_time: 0\nexposure_time: -0.1\n",
        "\"exposure_time\" gives a time" },
    { LENS "readout_time: 0\nreadout_axis: z\n",
        "\"readout_axis\" must be vertical or horizontal" },
    { LENS "line_delay: 5.0e-05\n", "\"line_delay\" is the time of one row" },
    { GYROFLOW "\"frame_readout_time\": -2000}",
        "\"frame_readout_time\" gives a time of -2 seconds" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], cases[i][1]);
}

static void
test_written_shutter (void)
{
  static const FidShutter shutters[] = { { 0 }, { TRUE },
    { .has_exposure = TRUE, 1 / 300.0 },
    { TRUE, -1 / 70.0, TRUE, TRUE, 1e-5 } };
  static const gchar *const files[][2] = {
    { "camera.yaml", "sigmas:\n  fx: 175.7\n" },
    { "camera.JSON", "\"sigmas\": {\n    \"fx\": 175.7,\n" },
    { "camera.xml", "<sigmas>\n  <fx>175.7</fx>\n" },
  };
  FidCalibration calibration = { fid_camera_from_fov (640, 480, 1) };
  FidCamera *camera = &calibration.camera;

  camera->learnt = TRUE;
  fid_intrinsics_assume_lens (camera);
  for (guint k = 0; k < G_N_ELEMENTS (files) * G_N_ELEMENTS (shutters); k++) {
    const gchar *name = files[k % G_N_ELEMENTS (files)][0];
    guint i = k / G_N_ELEMENTS (files);

    camera->shutter = shutters[i];

    g_autofree gchar *learnt = fid_camera_to_text (camera, name);
    g_autofree gchar *ros = fid_calibration_to_text (&calibration,
        FID_CALIBRATION_FORMAT_ROS, name);
    g_autofree gchar *poor = fid_calibration_to_text (&calibration,
        FID_CALIBRATION_FORMAT_OPENCV, name);
    FidCamera read =
        test_opencv_read_calibration (test_write_file (name, learnt));

    g_assert_true (fid_camera_equal (&read, camera));
    assert_same (load_text (learnt), read);
    assert_shutter (load_text (learnt), shutters[i]);
    assert_shutter (load_text (ros), shutters[i]);
    assert_contains (learnt, files[k % G_N_ELEMENTS (files)][1]);

    assert_contains (poor, "Warning: ");
    assert_same (test_opencv_read_calibration (test_write_file (name, poor)),
        read);
    assert_same (load_text (poor), read);
  }
}

static void
test_names (void)
{
  g_autoptr (GError) error = NULL;

  g_assert_true (fid_calibration_check_path ("camera.YML", NULL));
  g_assert_true (fid_calibration_check_path ("camera.txt", NULL));
  g_assert_true (fid_calibration_check_path ("old.zip/camera", NULL));
  g_assert_false (fid_calibration_check_path ("camera.NPZ", &error));
  assert_contains (error->message,
      "a .NPZ file; its name may end in .yaml, .yml");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/calibration-file/with-size", test_formats_with_size);
  g_test_add_func ("/calibration-file/without-size", test_formats_without_size);
  g_test_add_func ("/calibration-file/base64", test_base64);
  g_test_add_func ("/calibration-file/models", test_models);
  g_test_add_func ("/calibration-file/distortion-elsewhere",
      test_distortion_in_another_section);
  g_test_add_func ("/calibration-file/model-elsewhere",
      test_model_in_another_section);
  g_test_add_func ("/calibration-file/several-cameras", test_several_cameras);
  g_test_add_func ("/calibration-file/refusals", test_refusals);
  g_test_add_func ("/calibration-file/shutter", test_shutter);
  g_test_add_func ("/calibration-file/bad-shutter", test_bad_shutter);
  g_test_add_func ("/calibration-file/written-shutter", test_written_shutter);
  g_test_add_func ("/calibration-file/names", test_names);
  g_test_add_func ("/calibration-file/npz", test_npz);
  g_test_add_func ("/calibration-file/pairs", test_pairs);
  g_test_add_func ("/calibration-file/users-files", test_users_files);
  return g_test_run ();
}
