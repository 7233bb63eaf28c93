cam0:
  camera_model: pinhole
  distortion_model: equidistant
  intrinsics: [190, 191, 320, 240]
  distortion_coeffs: [0.01, 0.002, -0.003, 0]
  resolution: [640, 480]
right: {camera_name: rear, size: 640x480, distortion_model: radtan, intrinsics: {fx: 600, fy: 610, cx: 320, cy: 240, skew: 0}, distortion: {k1: -0.25, p1: 0}}
