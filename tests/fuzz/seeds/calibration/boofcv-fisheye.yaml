pinhole: {fx: 300, fy: 300, cx: 320, cy: 240, width: 640, height: 480}
model: kannala_brandt
symmetric: [1.1, 0.02]
radial: []
