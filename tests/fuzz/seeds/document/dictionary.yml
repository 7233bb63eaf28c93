%YAML:1.0
nmarkers: 2
markersize: 4
maxCorrectionBits: 1
marker_0: "0110100111000101"
marker_1: 1011001000011101
