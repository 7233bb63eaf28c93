%YAML:1.0
---
m: !!opencv-matrix
   - { id:0, c:[ 1., 5.e-01, .Nan ], n:-1 }
width:640
a: "it\'s C:\data"
b: 'x''y' # [
c: |
  {x:1 "
d:
	e: ~
...
---
f: 0011
