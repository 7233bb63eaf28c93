```yaml
x: &d {a: 1, b: &e [True, -.Inf]}
y:
  <<: *d
  b: [*e, *e]
? [1, 2]
: >-
  folded
z: !!binary |
  AAEC
```
