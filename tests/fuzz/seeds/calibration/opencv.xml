<opencv_storage><image_size>640 480</image_size><Camera_Matrix><data>600 0 320
0 610 240
0 0 1
</data></Camera_Matrix><distCoeffs><data>-0.25 0.125 0.001 0.002 0.5
</data></distCoeffs></opencv_storage>
