pinhole: {fx: 600, fy: 610, cx: 320, cy: 240, skew: 0, width: 640, height: 480}
model: pinhole_radial_tangential
radial_tangential: {radial: [-0.2, 0.1], t1: 0.001, t2: 0}
