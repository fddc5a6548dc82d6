// RUN: circls-opt %s --split-input-file -p schedule-checks | filecheck %s
// RUN: circls-opt %s --split-input-file -p 'schedule-checks{ordinary-where-safe=true}' \
// RUN:   | filecheck %s --check-prefix=SAFE

// An idle patch and a straight merge are safe in the ordinary order.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 0
  %a0 = surface.seam %a
  %b0 = surface.seam %b
  %m0 = surface.merge "XX" (%a0, %b0) sides [east, west] basis X parity 1
  %ra = surface.readout Z %a
  %rb = surface.readout Z %b
}
// CHECK: %a = {{.*}} order diagonal
// SAFE:  %a = {{.*}} order ordinary
// CHECK: %m0 = {{.*}} order diagonal
// SAFE:  %m0 = {{.*}} order ordinary

// -----

// A bend is not.
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides east_west parity 0
  %s = surface.prepare zero at (1, 2) x_sides north_south parity 1
  %e0 = surface.seam %e
  %s0 = surface.seam %s
  %m0 = surface.merge "XX" (%e0, %s0) sides [east, south] path [(1, 1)] basis X parity 1
  %re = surface.readout Z %e
  %rs = surface.readout Z %s
}
// CHECK: %m0 = {{.*}} order diagonal
// SAFE:  %m0 = {{.*}} order diagonal

// -----

// Nor is a stretched seam (%m2), or any merge that is tied to it through shared patches.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %c = surface.prepare zero at (2, 0)
  %d = surface.prepare zero at (3, 0) parity 1
  %e = surface.prepare zero at (0, 1)
  %f = surface.prepare zero at (1, 1)
  %a0 = surface.seam %a
  %b0 = surface.seam %b
  %m0 = surface.merge "XX" (%a0, %b0) sides [east, west] basis X parity 1
  %b1 = surface.seam %b
  %c1 = surface.seam %c
  %m1 = surface.merge "XX" (%b1, %c1) sides [east, west] basis X parity 1
  %c2 = surface.seam %c
  %d2 = surface.seam %d
  %m2 = surface.merge "XX" (%c2, %d2) sides [east, west] basis X parity 1
  %e3 = surface.seam %e
  %f3 = surface.seam %f
  %m3 = surface.merge "XX" (%e3, %f3) sides [east, west] basis X parity 1
  %ra = surface.readout Z %a
  %rb = surface.readout Z %b
  %rc = surface.readout Z %c
  %rd = surface.readout Z %d
  %re = surface.readout Z %e
  %rf = surface.readout Z %f
}
// CHECK: %m0 = {{.*}} order diagonal
// SAFE:  %m0 = {{.*}} order diagonal
// CHECK: %m1 = {{.*}} order diagonal
// SAFE:  %m1 = {{.*}} order diagonal
// CHECK: %m2 = {{.*}} order diagonal
// SAFE:  %m2 = {{.*}} order diagonal
// CHECK: %m3 = {{.*}} order diagonal
// SAFE:  %m3 = {{.*}} order ordinary

// -----

// An order that is given stays.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0) order diagonal
  %b = surface.prepare zero at (1, 0)
  %a0 = surface.seam %a
  %b0 = surface.seam %b
  %m0 = surface.merge "XX" (%a0, %b0) sides [east, west] order ordinary basis X parity 1
  %ra = surface.readout Z %a
  %rb = surface.readout Z %b
}
// CHECK: %a = {{.*}} order diagonal
// SAFE:  %a = {{.*}} order diagonal
// CHECK: %m0 = {{.*}} order ordinary
// SAFE:  %m0 = {{.*}} order ordinary
