%YAML:1.0
---
image_width: 640
image_height: 480
fisheye_model: 0
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [600, 0, 320, 0, 610, 240, 0, 0, 1]
dist_coeff: !!opencv-matrix
   data: [-0.25, 0.125, 0.001, 0.002, 0.5, 0.1, 0, 0, 0.001, 0, 0, 0, 0.01, 0.02]
