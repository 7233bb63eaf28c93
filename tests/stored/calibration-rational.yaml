%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
  rows: 3
  cols: 3
  dt: d
  data: [ 554.3881283829794, 0.0043497837670661028, 319.51917280499958,
    0.0, 554.36289845723377, 239.44774296478471,
    0.0, 0.0, 1.0 ]
distortion_model: rational_polynomial
distortion_coefficients: !!opencv-matrix
  rows: 1
  cols: 8
  dt: d
  data: [ -0.20062989944831586, 0.087276633192605563, 4.3893522570368571e-05,
    -5.129751409488067e-06, -0.014029900963842669, 0.00030267986260933512,
    0.0, 0.0026812191180675773 ]
views: 16
avg_reprojection_error: 0.01882
coverage: 0.6038
sigmas:
  fx: 0.08576
  fy: 0.06908
  cx: 0.04347
  cy: 0.08537
  skew: 0.01286
  k1: 0.0437
  k2: 0.0444
  p1: 2.564e-05
  p2: 1.278e-05
  k3: 0.0414
  k4: 0.0437
  k5: 0.04369
  k6: 0.04366
