image_width: 640
image_height: 480
camera_name: camera
camera_matrix:
  rows: 3
  cols: 3
  data: [ 554.38518939523681, 0.0, 319.51162715492194,
    0.0, 554.36014426212034, 239.44924440363425,
    0.0, 0.0, 1.0 ]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [ -0.20093825372012863, 0.087406278733891438, 4.3372068142795061e-05,
    -3.3835077678700229e-06, -0.016775588192764364 ]
rectification_matrix:
  rows: 3
  cols: 3
  data: [ 1.0, 0.0, 0.0,
    0.0, 1.0, 0.0,
    0.0, 0.0, 1.0 ]
projection_matrix:
  rows: 3
  cols: 4
  data: [ 554.38518939523681, 0.0, 319.51162715492194, 0.0,
    0.0, 554.36014426212034, 239.44924440363425, 0.0,
    0.0, 0.0, 1.0, 0.0 ]
