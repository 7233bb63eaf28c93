%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
  rows: 3
  cols: 3
  dt: d
  data: [ 554.38518939523681, 0.0, 319.51162715492194,
    0.0, 554.36014426212034, 239.44924440363425,
    0.0, 0.0, 1.0 ]
distortion_model: plumb_bob
distortion_coefficients: !!opencv-matrix
  rows: 1
  cols: 5
  dt: d
  data: [ -0.20093825372012863, 0.087406278733891438, 4.3372068142795061e-05,
    -3.3835077678700229e-06, -0.016775588192764364 ]
views: 16
avg_reprojection_error: 0.01882
coverage: 0.6038
sigmas:
  fx: 0.07804
  fy: 0.0632
  cx: 0.03978
  cy: 0.07779
  k1: 0.0005407
  k2: 0.00432
  p1: 2.23e-05
  p2: 1.212e-05
  k3: 0.01009
