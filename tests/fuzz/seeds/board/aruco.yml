%YAML:1.0
aruco_bc_dict: TAG36h11
aruco_bc_nmarkers: 1
aruco_bc_mInfoType: 0
aruco_bc_markers:
   - { id:5, corners:[ [ 0., 100., 0. ], [ 100., 100., 0. ], [ 100., 0., 0. ], [ 0., 0., 0. ] ] }
