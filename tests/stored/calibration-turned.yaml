%YAML:1.0
---
image_width: 480
image_height: 640
applied_orientation: rotate-270
camera_matrix: !!opencv-matrix
  rows: 3
  cols: 3
  dt: d
  data: [ 554.03342137456468, 0.0, 239.57449194845555,
    0.0, 554.03342137456468, 320.24934250612932,
    0.0, 0.0, 1.0 ]
distortion_model: plumb_bob
distortion_coefficients: !!opencv-matrix
  rows: 1
  cols: 4
  dt: d
  data: [ -0.19497227956062255, -0.0011914824568438035, 0.0,
    0.0 ]
readout_time: 0.0
readout_axis: vertical
exposure_time: 0.002724255108653274
sigmas:
  fx: 5.211
  fy: 5.211
  cx: 7.582
  cy: 6.992
  k1: 0.01037
  k2: 0.1496
