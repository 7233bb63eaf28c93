image_width: 640
image_height: 480
camera_name: camera
camera_matrix:
  rows: 3
  cols: 3
  data: [ 554.32118400883371, 0.0, 319.52754577146163,
    0.0, 554.31876222386165, 239.4901505452286,
    0.0, 0.0, 1.0 ]
distortion_model: equidistant
distortion_coefficients:
  rows: 1
  cols: 4
  data: [ 0.13060573509025303, 0.049412156648992456, -0.14430430524021509,
    0.417648286789779 ]
rectification_matrix:
  rows: 3
  cols: 3
  data: [ 1.0, 0.0, 0.0,
    0.0, 1.0, 0.0,
    0.0, 0.0, 1.0 ]
projection_matrix:
  rows: 3
  cols: 4
  data: [ 554.32118400883371, 0.0, 319.52754577146163, 0.0,
    0.0, 554.31876222386165, 239.4901505452286, 0.0,
    0.0, 0.0, 1.0, 0.0 ]
