// RUN: circls-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: 'surface.merge' has a seam on tile (0, 0) with a check away from its east side
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a seam on tile (1, 0) whose wires do not join each seam site to its west side over a hop of its own
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b stretched [(-1, 1) -> (0, 2) -> (1, 1), (-1, 3) -> (0, 4) -> (1, 3)]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a seam on tile (1, 0) whose wires do not join each seam site to its west side over a hop of its own
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b stretched [(-1, 1) -> (0, 2) -> (1, 1), (-1, 3) -> (0, 2) -> (1, 3), (-1, 5) -> (0, 6) -> (1, 5)]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a seam on tile (1, 0) whose wires do not join each seam site to its west side over a hop of its own
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b stretched [(-1, 1) -> (0, 0) -> (1, 1), (-1, 3) -> (0, 4) -> (1, 3), (-1, 5) -> (0, 2) -> (1, 5)]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a check on tile (0, 0) at (6, 2), which is not a free plaquette
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX", stable (6, 2) "ZZZZ"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a check on tile (1, 0) at (1, 1), which is not a free plaquette
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (2, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] path [(1, 0)] basis X parity 1 tile (1, 0) [stable (1, 1) "ZZZZ"]
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a check on tile (0, 0) at (6, 6) with no leg
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX", stable (6, 6) "____"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a check on tile (0, 0) at (6, 0) with no leg, or with a leg where four tiles meet
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX_X"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has checks that do not commute: (4, 2) on tile (0, 0) and (6, 2) on tile (0, 0)
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "_ZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has checks that do not commute: (6, 2) on tile (0, 0) and (0, 2) on tile (1, 0)
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b plain [measuring (0, 2) "XX_X", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has checks that do not commute
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b stretched_wall [(-1, 1) -> (0, 2) -> (1, 1), (-1, 3) -> (0, 4) -> (1, 3), (-1, 5) -> (0, 6) -> (1, 5)]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has measuring checks whose product is not the requested operator: they differ by X on the qubit at (5, 1)
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' has a plain seam on tile (0, 0), but its 'basis Z parity 1' needs a wall one
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0)
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b plain [measuring (0, 2) "XXXX", stable (0, 4) "ZZZZ", measuring (0, 6) "__XX"]
  %m = surface.merge "XX" (%s, %t) sides [east, west] basis Z parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// -----

// CHECK: 'surface.merge' is bent or stretched, so the ordinary order would cost distance
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0)
  %b = surface.prepare zero at (1, 0) parity 1
  %s = surface.seam %a plain [measuring (6, 0) "XX__", stable (6, 2) "ZZZZ", measuring (6, 4) "XXXX"]
  %t = surface.seam %b stretched [(-1, 1) -> (0, 2) -> (1, 1), (-1, 3) -> (0, 4) -> (1, 3), (-1, 5) -> (0, 6) -> (1, 5)]
  %m = surface.merge "XX" (%s, %t) sides [east, west] order ordinary basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}
