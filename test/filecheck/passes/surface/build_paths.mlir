// RUN: circls-opt %s --split-input-file --verify-diagnostics -p 'build-seams,build-paths' | filecheck %s

// A straight path: weight 4 in its body, and weight 2 in every other gap of its edges.
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides north_south parity 0
  %w = surface.prepare zero at (2, 1) x_sides north_south parity 0
  %e0 = surface.seam %e
  %w0 = surface.seam %w
  %m0 = surface.merge "ZZ" (%e0, %w0) sides [east, west] path [(1, 1)] basis Z parity 1
  %re = surface.readout Z %e
  %rw = surface.readout Z %w
}
// CHECK:      basis Z parity 1 tile (1, 1) [
// CHECK-NEXT:   measuring (0, 2) "ZZZZ",
// CHECK-NEXT:   stable (0, 4) "XXXX",
// CHECK-NEXT:   measuring (0, 6) "__ZZ",
// CHECK-NEXT:   measuring (2, 0) "ZZ__",
// CHECK-NEXT:   stable (2, 2) "XXXX",
// CHECK-NEXT:   measuring (2, 4) "ZZZZ",
// CHECK-NEXT:   measuring (4, 2) "ZZZZ",
// CHECK-NEXT:   stable (4, 4) "XXXX",
// CHECK-NEXT:   measuring (4, 6) "__ZZ",
// CHECK-NEXT:   measuring (6, 0) "ZZ__",
// CHECK-NEXT:   stable (6, 2) "XXXX",
// CHECK-NEXT:   measuring (6, 4) "ZZZZ"
// CHECK-NEXT: ]

// -----

// A bend with no check at its concave corner (0, 6), and a whole convex corner (4, 2).
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides east_west parity 0
  %s = surface.prepare zero at (1, 2) x_sides north_south parity 1
  %e0 = surface.seam %e
  %s0 = surface.seam %s
  %m0 = surface.merge "XX" (%e0, %s0) sides [east, south] path [(1, 1)] basis X parity 0
  %re = surface.readout Z %e
  %rs = surface.readout Z %s
}
// CHECK:      basis X parity 0 tile (1, 1) [
// CHECK-NEXT:   measuring (0, 0) "XX__",
// CHECK-NEXT:   stable (0, 2) "ZZZZ",
// CHECK-NEXT:   measuring (0, 4) "XXXX",
// CHECK-NEXT:   measuring (2, 2) "XXXX",
// CHECK-NEXT:   stable (2, 4) "ZZZZ",
// CHECK-NEXT:   measuring (2, 6) "XXXX",
// CHECK-NEXT:   measuring (4, 0) "XX__",
// CHECK-NEXT:   stable (4, 2) "ZZZZ",
// CHECK-NEXT:   measuring (4, 4) "XXXX",
// CHECK-NEXT:   stable (4, 6) "ZZZZ",
// CHECK-NEXT:   measuring (6, 2) "X_X_",
// CHECK-NEXT:   measuring (6, 6) "X_X_"
// CHECK-NEXT: ]

// -----

// A bend with weight 3 at its concave corner (0, 6), and at its convex one, which drops a qubit.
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
// CHECK:      basis X parity 1 tile (1, 1) [
// CHECK-NEXT:   measuring (0, 2) "XXXX",
// CHECK-NEXT:   stable (0, 4) "ZZZZ",
// CHECK-NEXT:   measuring (0, 6) "_XXX",
// CHECK-NEXT:   measuring (2, 0) "XX__",
// CHECK-NEXT:   stable (2, 2) "ZZZZ",
// CHECK-NEXT:   measuring (2, 4) "XXXX",
// CHECK-NEXT:   stable (2, 6) "ZZZZ",
// CHECK-NEXT:   measuring (4, 2) "XXX_",
// CHECK-NEXT:   stable (4, 4) "ZZZZ",
// CHECK-NEXT:   measuring (4, 6) "XXXX",
// CHECK-NEXT:   measuring (6, 4) "X_X_"
// CHECK-NEXT: ]

// -----

// Neighbours have no path to build.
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
// CHECK:      sides [east, west] basis X parity 1{{$}}
// CHECK-NEXT: surface.readout
