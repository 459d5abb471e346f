image: map_1.png
resolution: 0.5
origin: [4.0, 4.0, 0.3]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25
