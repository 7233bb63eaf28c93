%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
  rows: 3
  cols: 3
  dt: d
  data: [ 554.32118400883371, 0.0, 319.52754577146163,
    0.0, 554.31876222386165, 239.4901505452286,
    0.0, 0.0, 1.0 ]
distortion_model: equidistant
distortion_coefficients: !!opencv-matrix
  rows: 1
  cols: 4
  dt: d
  data: [ 0.13060573509025303, 0.049412156648992456, -0.14430430524021509,
    0.417648286789779 ]
views: 16
avg_reprojection_error: 0.01886
coverage: 0.6038
sigmas:
  fx: 0.05949
  fy: 0.05621
  cx: 0.02598
  cy: 0.06978
  k1: 0.001502
  k2: 0.02302
  k3: 0.1383
  k4: 0.2812
