/* Each tool's conventions, spreadsheets, and fields that must not be passed
 * over. */
#include "lib/io/calibration/calibration-file.h"
#include "tests/support/support.h"

#define K "[600, 0, 320, 0, 610, 240, 0, 0, 1]"
#define PINHOLE "fx: 600, fy: 610, cx: 320, cy: 240"
#define LENS "K: " K "\nD: [-0.25, 0.125, 0.001, -0.002, 0.5]\n"
#define SIZED LENS "width: 640\nheight: 480\n"
#define BOOFCV \
  "pinhole: {fx: 600, fy: 610, cx: 320.5, cy: 240.5, skew: 0, width: 640, " \
  "height: 480}\n"
#define GYROFLOW(more) \
  "{calib_dimension: {w: 640, h: 480}, fisheye_params: {camera_matrix: " K \
  ", distortion_coeffs: [1, 2, 3, 4]}, " more "}"
#define OPENICC(type, more) \
  "{image_width: 640, image_height: 480, intrinsic_type: " type \
  ", intrinsics: {focal_length: 600, aspect_ratio: 1.0166666666666667, " \
  "principal_pt_x: 320, principal_pt_y: 240, skew: 0, " more "}}"
#define VISP "<px>600</px><py>610</py><u0>320</u0><v0>240</v0>"
#define VISP_SIZE \
  "<image_width>640</image_width><image_height>480</image_height>"
#define FTC(size, focal) \
  "<Calibration size='" size "' focalLength='" focal "f , 610.0f' " \
  "principal_point='320f, 240f' distortionCoefficients='-0.25f, 0.125, " \
  "0.001, -0.002, 0.5'/>"

static const FidCamera pinhole = { 640, 480, 600, 610, 320, 240, 0,
  FID_LENS_PINHOLE, 5, { -0.25, 0.125, 0.001, -0.002, 0.5 } };
static const FidCamera fisheye = { 640, 480, 600, 610, 320, 240, 0,
  FID_LENS_FISHEYE, 4, { 1, 2, 3, 4 } };

/* @notice is part of the one that is expected, or NULL for none. */
static FidCamera
load (const gchar *path, const gchar *pick, const gchar *notice)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *given = NULL;
  FidCamera camera;

  fid_calibration_load (path, pick, &camera, &given, &error);
  g_assert_no_error (error);
  if (notice && given)
    assert_contains (given, notice);
  else
    g_assert_cmpstr (given, ==, notice);
  return camera;
}

static void
assert_same (FidCamera camera, FidCamera expected)
{
  g_assert_cmpint (camera.width, ==, expected.width);
  g_assert_cmpint (camera.height, ==, expected.height);
  g_assert_cmpint (camera.model, ==, expected.model);
  assert_near (camera.fx, expected.fx, 1e-9);
  assert_near (camera.fy, expected.fy, 1e-9);
  assert_near (camera.cx, expected.cx, 1e-9);
  assert_near (camera.cy, expected.cy, 1e-9);
  assert_near (camera.skew, expected.skew, 1e-9);
  for (guint i = 0; i < FID_CAMERA_MAX_DISTORTION; i++)
    assert_near (camera.distortion[i], expected.distortion[i], 1e-9);
}

static void
assert_reads (const gchar *text, FidCamera expected)
{
  g_test_message ("%s", text);
  assert_same (load (test_write_file ("camera", text), NULL, NULL), expected);
}

static void
assert_refused (const gchar *text, const gchar *cause)
{
  g_autoptr (GError) error = NULL;
  FidCamera camera;

  g_test_message ("%s", text);
  g_assert_false (fid_calibration_load (test_write_file ("camera", text), NULL,
      &camera, NULL, &error));
  assert_contains (error->message, cause);
}

static void
test_pinholes (void)
{
  static const gchar *const texts[] = {
    "# mrcal\n{'lensmodel': 'LENSMODEL_OPENCV5', 'intrinsics': [600, 610, 320, "
    "240, -0.25, 0.125, 0.001, -0.002, 0.5,],\n'optimization_inputs': "
    "b'Q{a,b}>@: #x!', 'imagersize': [640, 480,],\n}",
    "{ImageSize: [480, 640], IntrinsicMatrix: [[600, 0, 0], [0, 610, 0], [321, "
    "241, 1]], RadialDistortion: [-0.25, 0.125, 0.5], TangentialDistortion: "
    "[0.001, -0.002]}",
    "  FocalLength: [600 610]\n  PrincipalPoint: [321 241]\n  ImageSize: [480 "
    "640]\n  RadialDistortion: [-0.25 0.125 0.5]\n  TangentialDistortion: "
    "[0.001 -0.002]\n  Skew: 0\n  K: [3x3 double]\n",
    BOOFCV "model: pinhole_radial_tangential\nradial_tangential: {radial: "
           "[-0.25, 0.125, 0.5], t1: 0.001, t2: -0.002}",
    OPENICC ("PINHOLE_RADIAL_TANGENTIAL",
        "radial_distortion_1: -0.25, radial_distortion_2: 0.125, "
        "radial_distortion_3: 0.5, tangential_distortion_1: 0.001, "
        "tangential_distortion_2: -0.002"),
    "<Calibrations><Camera vid='A' pid='0x1'>" FTC ("640 480",
        "600") "</Camera></Calibrations>",
    "{width: 640, height: 480, fx: 600, fy: 610, ppx: 320, ppy: 240, model: "
    "distortion.inverse_brown_conrady, coeffs: [-0.25, 0.125, 0.001, -0.002, "
    "0.5]}",
    "  Width: \t640\n  Height: \t480\n  PPX: \t320\n  PPY: \t240\n  Fx: \t600\n"
    "  Fy: \t610\n  Distortion: \tInverse Brown Conrady\n  Coeffs: \t-0.25  "
    "\t0.125  \t0.001  \t-0.002  \t0.5\n",
    /* Fields that change nothing. */
    SIZED "binning_x: 0\nbinning_y: 1\nroi: {x_offset: 0, y_offset: 0, width: "
          "0, height: 0}\nflip: false\nxi: 0\ndigital_lens: null",
    SIZED
    "roi: [3, 4, 600, 400]\nk1: -0.25\nk3: 0.51\nP1: 200\nsigmas: {k1: 7}",
  };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    assert_reads (texts[i], pinhole);
}

static void
test_fisheyes (void)
{
  static const gchar *const texts[] = {
    "pinhole: {fx: 300, fy: 305, cx: 320.5, cy: 240.5, width: 640, height: 480}"
    "\nmodel: kannala_brandt\nsymmetric: [2, 2, 4, 6, 8]\nradial: []",
    OPENICC ("FISHEYE",
        "radial_distortion_1: 1, radial_distortion_2: 2, radial_distortion_3: "
        "3, radial_distortion_4: 4"),
    "{w: 640, h: 480, px: 600, py: 610, u0: 320, v0: 240, model: "
    "kannalaBrandtDistortion, dist_coeffs: [1, 2, 3, 4]}",
    "<root><camera>" VISP_SIZE
    "<model><type>ProjWithKannalaBrandtDistortion</type>" VISP
    "<k1>1</k1><k2>2</k2><k3>3</k3><k4>4</k4><k5>0</k5></model></camera></"
    "root>",
    "{ImageSize: [480, 640], FocalLength: [600, 610], PrincipalPoint: [321, "
    "241], DistortionCoefficients: [1, 2, 3, 4]}",
    "{width: 640, height: 480, fx: 600, fy: 610, ppx: 320, ppy: 240, model: 5, "
    "coeffs: [1, 2, 3, 4, 0]}",
    GYROFLOW ("lens_model: '', input_horizontal_stretch: 0.0"),
    GYROFLOW ("lens_model: Standard, input_vertical_stretch: 1.0, crop: null"),
  };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    assert_reads (texts[i], fisheye);
}

static void
test_orders (void)
{
  assert_reads (
      "{K: [[600, 2, 321], [0, 610, 241], [0, 0, 1]], ImageSize: [], "
      "RadialDistortion: [1, 2, 3, 4, 5, 6], TangentialDistortion: [7, 8]}",
      (FidCamera){ 0, 0, 600, 610, 320, 240, 2, FID_LENS_PINHOLE, 8,
          { 1, 2, 7, 8, 3, 4, 5, 6 } });
  assert_reads (GYROFLOW ("distortion_model: opencv_standard"),
      (FidCamera){ 640, 480, 600, 610, 320, 240, 0, FID_LENS_PINHOLE, 4,
          { 1, 2, 3, 4 } });
}

static void
test_repeated_elements (void)
{
  const gchar *path = test_write_file ("camera",
      "<root><camera><name>depth</name><model>" VISP "</model></camera>"
      "<camera><name>colour</name>" VISP_SIZE
      "<model><px>9</px><py>9</py><u0>1</u0><v0>1</v0></model><model>" VISP
      "<kud>-0.2</kud><kdu>0.21</kdu></model></camera></root>");

  load (path, NULL, "0 \"depth\", 1 \"colour\"");
  assert_same (load (path, "colour", NULL),
      (FidCamera){ 640, 480, 600, 610, 320, 240, 0, FID_LENS_PINHOLE, 4,
          { -0.2 } });

  path = test_write_file ("camera",
      "<Calibrations><Camera>" FTC ("800 600", "750") FTC ("640 360", "500")
          FTC ("640 480", "600") "</Camera></Calibrations>");
  load (path, NULL, "3 cameras");
  assert_same (load (path, "640 480", NULL), pinhole);
}

/* A ray must meet the same place on the sensor. */
static void
test_window (void)
{
  FidCamera expected = pinhole;

  expected.width = 200;
  expected.height = 75;
  expected.fx = 300;
  expected.fy = 152.5;
  expected.cx = (320 - 100 - 0.5) / 2;
  expected.cy = (240 - 60 - 1.5) / 4;
  assert_reads (SIZED "binning_x: 2\nbinning_y: 4\nroi: {x_offset: 100, "
                      "y_offset: 60, width: 401, height: 303}",
      expected);

  expected = fisheye;
  expected.width = 320;
  expected.fx = 600 / 2.0 / 0.8;
  expected.fy = 610 / 0.8;
  expected.cx = (320 - 0.5) / 2;
  assert_reads (GYROFLOW ("input_horizontal_stretch: 2, crop: 0.8"), expected);
}

static void
test_nothing_is_passed_over (void)
{
  static const gchar *const cases[][2] = {
    { GYROFLOW ("digital_lens: gopro_superview"), "\"digital_lens\" cannot" },
    { GYROFLOW ("interpolations: {'24': {}}"), "a zoom lens" },
    { GYROFLOW ("distortion_model: poly5"), "\"poly5\" cannot" },
    { GYROFLOW ("crop: -1"), "not positive" },
    { LENS "binning_x: 2", "\"binning_x\" changes the picture's size" },
    { SIZED "binning_y: -2", "\"binning_y\" gives a picture of 640x-240" },
    { SIZED "roi: {x_offset: 400, y_offset: 0, width: 400, height: 9}",
        "within the calibration's 640x480" },
    { BOOFCV "model: omnidirectional_universal", "universal\" cannot" },
    { BOOFCV "model: pinhole_radial_tangential\nradial_tangential: {radial: "
             "[1, 2, 3, 4]}",
        "more than the 3 terms" },
    { BOOFCV "model: kannala_brandt\nsymmetric: [1]\ntangent: [0.1]",
        "\"tangent\" is an asymmetric" },
    { OPENICC ("DIVISION_UNDISTORTION", "div_undist_distortion: 1"),
        "\"DIVISION_UNDISTORTION\" cannot" },
    { OPENICC ("''", "radial_distortion_4: 0.1"),
        "\"radial_distortion_4\" is no part" },
    { OPENICC ("FISHEYE", "tangential_distortion_1: 0.1"),
        "\"tangential_distortion_1\" is no part" },
    { "{MappingCoefficients: [1, 2, 3, 4]}", "Scaramuzza" },
    { "{K: " K ", RadialDistortion: [1, 2, 3, 4]}", "instead of 2, 3 or 6" },
    { "{px: 600, py: 600, u0: 1, v0: 1, kdu: 0.2}", "\"kud\" is needed" },
    { "{fx: 600, fy: 600, ppx: 1, ppy: 1, model: 3}", "\"ftheta\" cannot" },
    { "{camera_type: eucm, intrinsics: {" PINHOLE ", alpha: 0.6}}",
        "\"eucm\" cannot" },
    { LENS "xi: 0.9", "\"xi\" cannot" },
    { "{" PINHOLE ", k2: 0.1}", "\"k2\"" },
    { "{" PINHOLE ", k1: 0.1, t1: 0.01}", "\"t1\" is no part" },
    { "{" PINHOLE ", model: fisheye, k1: 0.1, p1: 0.01}", "\"p1\" is no part" },
    { "{K: " K ", dist: [1, 2, 0, 0], k3: 0.3}", "\"k3\" is no part" },
    { "{K: " K ", distortion: {k1: 1, k7: 2}}", "\"k7\" is no part" },
    { "{" PINHOLE ", radial_distortion: 0.1}", "not a known form" },
    { "{" PINHOLE ", lens: {k1: 0.1}}", "\"lens/k1\" is not a known form" },
    { "{camera: {" PINHOLE "}, lens: {radial: [0.1, 0]}}", "\"lens/radial\"" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], cases[i][1]);
  load (test_write_file ("camera", LENS "hflip: true"), NULL,
      "\"hflip\" is not applied");
}

static void
test_spreadsheets (void)
{
  static const gchar *const texts[] = {
    "600,610,320,240,(0.25),0.125,0.001,0.002-,0.5",
    "My camera\n,600,0,320,,\n,0,610,240,,\n,0,0,1,,\n,-0.25,0.125,0.001,"
    "(0.002),0.5\n",
    "sep=;\n600;610;320;240;-0,25;0,125;0,001;-0,002;0,5\n",
    "Title\n,k3,fy,fx,cx,cy,k1,k2,p1,p2,note\n7,0.5,610,600,320,240,(0.25),"
    "0.125,0.001,-0.002,\n",
    "name\tvalue\nfx\t600\nfy\t610\ncx\t320\ncy\t240\nk1\t(0.25)\nk2\t0.125\n"
    "p1\t0.001\np2\t-0.002\nk3\t0.5\n",
    "600,fx\n610,fy\n320,cx\n240,cy\n-0.25,k1\n0.125,k2\n0.001,p1\n-0.002,p2\n"
    "0.5,k3\n",
    "camera "
    "matrix,,\n600,0,320\n0,610,240\n0,0,1\ndistortion,-0.25,0.125,0.001,"
    "-0.002,0.5\n",
    ",0,1,2,3,4\n0,600,0,320,,\n1,0,610,240,,\n2,0,0,1,,\n3,-0.25,0.125,0.001,"
    "-0.002,0.5\n",
    /* These are programs' text, where brackets only group. */
    "(600, 610, 320, 240, -0.25, 0.125, 0.001, -0.002, 0.5)",
    "600,0,320; 0,610,240; 0,0,1; -0.25,0.125,0.001,-0.002,0.5",
    "fx 600, fy 610, cx 320, cy 240, k1 -0.25, k2 0.125, p1 0.001, p2 -0.002, "
    "k3 0.5",
    "fx=600, fy=610, cx=320, cy=240, k1=-0.25, k2=np.float64(0.125), p1=0.001, "
    "p2=-0.002, k3=(0.5)",
  };
  FidCamera unsized = pinhole;

  unsized.width = unsized.height = 0;
  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    assert_reads (texts[i], unsized);
  assert_reads ("model,fisheye\nsize,640x480\nfx,600\nfy,610\ncx,320\ncy,240\n"
                "k1,1\nk2,2\nk3,3\nk4,4\n",
      fisheye);
}

static void
test_bad_spreadsheets (void)
{
  static const gchar *const cases[][2] = {
    { ",610,320,240,-0.2,0.1,0,0,0", "line 1: column 1 is empty" },
    { "600,,320\n0,,240\n0,,1\n", "line 1: column 2 is empty" },
    { "600,0,\n0,610,\n0,0,\n", "line 1: column 3 is empty" },
    { "600,0,320\n0,610,240\n0,0,1\n0.1,,0,0,0\n",
        "line 4: column 2 is empty" },
    { "600,610,320,240,#DIV/0!,0,0,0", "column 5 is \"#DIV/0!\"" },
    { "K,600,0,320,0,610,240,0,0,1\nD,1,2,3,4,N/A", "line 2: column 6" },
    { "fx,600\nfy,610\ncx,320\ncy,240\nk1,\n", "\"k1\" is empty" },
    { "fx,fy,cx,cy\n600,610,,240\n", "\"cx\" is empty" },
    { "fx,fy,cx,cy\n600,5,610,320,240\n", "line 2: column 5 has no name" },
    { "fx,fy,cx,cy\n", "no numbers follow" },
    { "cx,cy,f,k1\n320,240,600,0.1\n", "or else fx, fy, cx and cy" },
    { "\"1,200\",\"1,200\",640,360", "may part thousands" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], cases[i][1]);
}

static void
test_users_files (void)
{
  const gchar *boofcv = test_data_path ("boofcv-video/intrinsic.yaml");
  const gchar *json = test_data_path ("visp-sheet/cam.json");
  const gchar *xml = test_data_path ("visp-sheet/camera.xml");

  if (!boofcv || !json || !xml)
    return;
  assert_near (load (boofcv, NULL, NULL).distortion[FID_K2], -0.170334, 1e-6);
  assert_near (load (boofcv, NULL, NULL).cx, 400.668, 1e-3);
  assert_same (load (xml, NULL, "3 cameras"), load (json, NULL, NULL));
  assert_near (load (xml, "infrared_camera", NULL).fx, 382.970, 1e-3);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/calibration-formats/pinholes", test_pinholes);
  g_test_add_func ("/calibration-formats/fisheyes", test_fisheyes);
  g_test_add_func ("/calibration-formats/orders", test_orders);
  g_test_add_func ("/calibration-formats/repeated-elements",
      test_repeated_elements);
  g_test_add_func ("/calibration-formats/window", test_window);
  g_test_add_func ("/calibration-formats/nothing-is-passed-over",
      test_nothing_is_passed_over);
  g_test_add_func ("/calibration-formats/spreadsheets", test_spreadsheets);
  g_test_add_func ("/calibration-formats/bad-spreadsheets",
      test_bad_spreadsheets);
  g_test_add_func ("/calibration-formats/users-files", test_users_files);
  return g_test_run ();
}
