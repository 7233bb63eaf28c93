K: [600, 0, 320, 0, 600, 240, 0, 0, 1]
readout_time: -0.02
readout_axis: horizontal
exposure_time: 0.004
line_delay: 5.0e-05
frame_readout_time: 16
frame_readout_direction: RightToLeft
