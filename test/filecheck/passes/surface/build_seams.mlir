// RUN: circls-opt %s --split-input-file --verify-diagnostics -p 'build-seams' | filecheck %s

// Same basis, same parity: the east, north, west and south side of a patch.
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides east_west parity 0
  %n = surface.prepare zero at (1, 0) x_sides north_south parity 1
  %w = surface.prepare zero at (2, 1) x_sides east_west parity 0
  %s = surface.prepare zero at (1, 2) x_sides north_south parity 1
  %e0 = surface.seam %e
  %n0 = surface.seam %n
  %w0 = surface.seam %w
  %s0 = surface.seam %s
  %m0 = surface.merge "XXXX" (%e0, %n0, %w0, %s0) sides [east, north, west, south] path [(1, 1)] basis X parity 1
  %re = surface.readout Z %e
  %rn = surface.readout Z %n
  %rw = surface.readout Z %w
  %rs = surface.readout Z %s
}
// CHECK:      surface.seam %e plain [
// CHECK-NEXT:   measuring (6, 0) "XX__",
// CHECK-NEXT:   stable (6, 2) "ZZZZ",
// CHECK-NEXT:   measuring (6, 4) "XXXX"
// CHECK-NEXT: ]
// CHECK:      surface.seam %n plain [
// CHECK-NEXT:   measuring (0, 6) "_X_X",
// CHECK-NEXT:   stable (2, 6) "ZZZZ",
// CHECK-NEXT:   measuring (4, 6) "XXXX"
// CHECK-NEXT: ]
// CHECK:      surface.seam %w plain [
// CHECK-NEXT:   measuring (0, 2) "XXXX",
// CHECK-NEXT:   stable (0, 4) "ZZZZ",
// CHECK-NEXT:   measuring (0, 6) "__XX"
// CHECK-NEXT: ]
// CHECK:      surface.seam %s plain [
// CHECK-NEXT:   measuring (2, 0) "XXXX",
// CHECK-NEXT:   stable (4, 0) "ZZZZ",
// CHECK-NEXT:   measuring (6, 0) "X_X_"
// CHECK-NEXT: ]

// -----

// Other basis, same parity: the east, north, west and south side of a patch.
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides north_south parity 0
  %n = surface.prepare zero at (1, 0) x_sides east_west parity 1
  %w = surface.prepare zero at (2, 1) x_sides north_south parity 0
  %s = surface.prepare zero at (1, 2) x_sides east_west parity 1
  %e0 = surface.seam %e
  %n0 = surface.seam %n
  %w0 = surface.seam %w
  %s0 = surface.seam %s
  %m0 = surface.merge "ZZZZ" (%e0, %n0, %w0, %s0) sides [east, north, west, south] path [(1, 1)] basis X parity 1
  %re = surface.readout Z %e
  %rn = surface.readout Z %n
  %rw = surface.readout Z %w
  %rs = surface.readout Z %s
}
// CHECK:      surface.seam %e wall [
// CHECK-NEXT:   measuring (6, 0) "ZX__",
// CHECK-NEXT:   stable (6, 2) "XZXZ",
// CHECK-NEXT:   measuring (6, 4) "ZXZX"
// CHECK-NEXT: ]
// CHECK:      surface.seam %n wall [
// CHECK-NEXT:   measuring (0, 6) "_X_Z",
// CHECK-NEXT:   stable (2, 6) "ZZXX",
// CHECK-NEXT:   measuring (4, 6) "XXZZ"
// CHECK-NEXT: ]
// CHECK:      surface.seam %w wall [
// CHECK-NEXT:   measuring (0, 2) "XZXZ",
// CHECK-NEXT:   stable (0, 4) "ZXZX",
// CHECK-NEXT:   measuring (0, 6) "__XZ"
// CHECK-NEXT: ]
// CHECK:      surface.seam %s wall [
// CHECK-NEXT:   measuring (2, 0) "ZZXX",
// CHECK-NEXT:   stable (4, 0) "XXZZ",
// CHECK-NEXT:   measuring (6, 0) "Z_X_"
// CHECK-NEXT: ]

// -----

// Same basis, other parity: the east, north, west and south side of a patch.
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides east_west parity 0
  %n = surface.prepare zero at (1, 0) x_sides north_south parity 1
  %w = surface.prepare zero at (2, 1) x_sides east_west parity 0
  %s = surface.prepare zero at (1, 2) x_sides north_south parity 1
  %e0 = surface.seam %e
  %n0 = surface.seam %n
  %w0 = surface.seam %w
  %s0 = surface.seam %s
  %m0 = surface.merge "XXXX" (%e0, %n0, %w0, %s0) sides [east, north, west, south] path [(1, 1)] basis X parity 0
  %re = surface.readout Z %e
  %rn = surface.readout Z %n
  %rw = surface.readout Z %w
  %rs = surface.readout Z %s
}
// CHECK:      surface.seam %e stretched [
// CHECK-NEXT:   (7, 1) -> (6, 2) -> (5, 1),
// CHECK-NEXT:   (7, 3) -> (6, 4) -> (5, 3),
// CHECK-NEXT:   (7, 5) -> (6, 6) -> (5, 5)
// CHECK-NEXT: ]
// CHECK:      surface.seam %n stretched [
// CHECK-NEXT:   (1, 7) -> (2, 6) -> (1, 5),
// CHECK-NEXT:   (3, 7) -> (4, 6) -> (3, 5),
// CHECK-NEXT:   (5, 7) -> (6, 6) -> (5, 5)
// CHECK-NEXT: ]
// CHECK:      surface.seam %w stretched [
// CHECK-NEXT:   (-1, 1) -> (0, 2) -> (1, 1),
// CHECK-NEXT:   (-1, 3) -> (0, 4) -> (1, 3),
// CHECK-NEXT:   (-1, 5) -> (0, 6) -> (1, 5)
// CHECK-NEXT: ]
// CHECK:      surface.seam %s stretched [
// CHECK-NEXT:   (1, -1) -> (2, 0) -> (1, 1),
// CHECK-NEXT:   (3, -1) -> (4, 0) -> (3, 1),
// CHECK-NEXT:   (5, -1) -> (6, 0) -> (5, 1)
// CHECK-NEXT: ]

// -----

// Other basis, other parity: the east, north, west and south side of a patch.
surface.circuit distance 3 {
  surface.step rounds 3
  %e = surface.prepare zero at (0, 1) x_sides north_south parity 0
  %n = surface.prepare zero at (1, 0) x_sides east_west parity 1
  %w = surface.prepare zero at (2, 1) x_sides north_south parity 0
  %s = surface.prepare zero at (1, 2) x_sides east_west parity 1
  %e0 = surface.seam %e
  %n0 = surface.seam %n
  %w0 = surface.seam %w
  %s0 = surface.seam %s
  %m0 = surface.merge "ZZZZ" (%e0, %n0, %w0, %s0) sides [east, north, west, south] path [(1, 1)] basis X parity 0
  %re = surface.readout Z %e
  %rn = surface.readout Z %n
  %rw = surface.readout Z %w
  %rs = surface.readout Z %s
}
// CHECK:      surface.seam %e stretched_wall [
// CHECK-NEXT:   (7, 1) -> (6, 2) -> (5, 1),
// CHECK-NEXT:   (7, 3) -> (6, 4) -> (5, 3),
// CHECK-NEXT:   (7, 5) -> (6, 6) -> (5, 5)
// CHECK-NEXT: ]
// CHECK:      surface.seam %n stretched_wall [
// CHECK-NEXT:   (1, 7) -> (2, 6) -> (1, 5),
// CHECK-NEXT:   (3, 7) -> (4, 6) -> (3, 5),
// CHECK-NEXT:   (5, 7) -> (6, 6) -> (5, 5)
// CHECK-NEXT: ]
// CHECK:      surface.seam %w stretched_wall [
// CHECK-NEXT:   (-1, 1) -> (0, 2) -> (1, 1),
// CHECK-NEXT:   (-1, 3) -> (0, 4) -> (1, 3),
// CHECK-NEXT:   (-1, 5) -> (0, 6) -> (1, 5)
// CHECK-NEXT: ]
// CHECK:      surface.seam %s stretched_wall [
// CHECK-NEXT:   (1, -1) -> (2, 0) -> (1, 1),
// CHECK-NEXT:   (3, -1) -> (4, 0) -> (3, 1),
// CHECK-NEXT:   (5, -1) -> (6, 0) -> (5, 1)
// CHECK-NEXT: ]

// -----

// Neighbours that agree both grow onto the seam between them.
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
// CHECK:      surface.seam %a plain [
// CHECK-NEXT:   measuring (6, 0) "XX__",
// CHECK-NEXT:   stable (6, 2) "ZZZZ",
// CHECK-NEXT:   measuring (6, 4) "XXXX"
// CHECK-NEXT: ]
// CHECK:      surface.seam %b plain [
// CHECK-NEXT:   measuring (0, 2) "XXXX",
// CHECK-NEXT:   stable (0, 4) "ZZZZ",
// CHECK-NEXT:   measuring (0, 6) "__XX"
// CHECK-NEXT: ]

// -----

// Of neighbours that disagree, one has the checks and the other has the wires.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %a0 = surface.seam %a
  %b0 = surface.seam %b
  %m0 = surface.merge "XX" (%a0, %b0) sides [east, west] basis X parity 1
  %ra = surface.readout Z %a
  %rb = surface.readout Z %b
}
// CHECK:      surface.seam %a plain [
// CHECK-NEXT:   measuring (6, 0) "XX__",
// CHECK-NEXT:   stable (6, 2) "ZZZZ",
// CHECK-NEXT:   measuring (6, 4) "XXXX"
// CHECK-NEXT: ]
// CHECK:      surface.seam %b stretched [
// CHECK-NEXT:   (-1, 1) -> (0, 2) -> (1, 1),
// CHECK-NEXT:   (-1, 3) -> (0, 4) -> (1, 3),
// CHECK-NEXT:   (-1, 5) -> (0, 6) -> (1, 5)
// CHECK-NEXT: ]

// -----

// A seam that is built already stays as it is: here, with its hops to the south.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %a0 = surface.seam %a
  %b0 = surface.seam %b stretched [
    (-1, 1) -> (0, 0) -> (1, 1), (-1, 3) -> (0, 2) -> (1, 3), (-1, 5) -> (0, 4) -> (1, 5)
  ]
  %m0 = surface.merge "XX" (%a0, %b0) sides [east, west] basis X parity 1
  %ra = surface.readout Z %a
  %rb = surface.readout Z %b
}
// CHECK:      surface.seam %b stretched [
// CHECK-NEXT:   (-1, 1) -> (0, 0) -> (1, 1),
// CHECK-NEXT:   (-1, 3) -> (0, 2) -> (1, 3),
// CHECK-NEXT:   (-1, 5) -> (0, 4) -> (1, 5)
// CHECK-NEXT: ]

// -----

surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 0
  %a0 = surface.seam %a
  %b0 = surface.seam %b
  %m0 = surface.merge "XX" (%a0, %b0) sides [east, west] basis X parity 0
  %ra = surface.readout Z %a
  %rb = surface.readout Z %b
}
// CHECK: 'surface.merge' has no path tile, so its parity must be that of a patch
