// RUN: circls-opt %s -p 'convert-layout-to-surface,schedule-checks{ordinary-where-free=true}' \
// RUN:   | filecheck %s

// %n is straight, but reuses a tile of the bend %m. The patches of %j live for it alone.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0) parity 0
  %b = layout.birth zero at (1, 1) parity 1
  %c = layout.birth zero at (0, 3)
  %d = layout.birth zero at (1, 3)
  %m = layout.merge "XZ" (%a, %b) sides [east, south] path [(1, 0)]
  %k = layout.merge "XX" (%c, %d) sides [east, west]
  %ra = layout.readout Z %a
  %rb = layout.readout Z %b
  %rd = layout.readout Z %d
  layout.step
  %e = layout.birth zero at (1, 0)
  %f = layout.birth zero at (2, 0)
  %n = layout.merge "XX" (%e, %f) sides [east, west]
  %rf = layout.readout Z %f
  %rc = layout.readout Z %c
  %g = layout.birth zero at (0, 5)
  %h = layout.birth zero at (1, 5)
  %j = layout.merge "XX" (%g, %h) sides [east, west]
  %rg = layout.readout Z %g
  %rh = layout.readout Z %h
  layout.step
  %re = layout.readout Z %e
}
// CHECK: %a = {{.*}} order diagonal
// CHECK: %b = {{.*}} order diagonal
// CHECK: %c = {{.*}} order ordinary
// CHECK: %d = {{.*}} order ordinary
// CHECK: %m = {{.*}} order diagonal
// CHECK: %k = {{.*}} order ordinary
// CHECK: %e = {{.*}} order diagonal
// CHECK: %f = {{.*}} order diagonal
// CHECK: %n = {{.*}} order diagonal
// CHECK: %j = {{.*}} order diagonal
