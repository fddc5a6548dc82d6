// RUN: circls-opt %s --split-input-file | filecheck %s
// RUN: circls-opt %s --split-input-file --print-op-generic > %t
// RUN: filecheck %s --check-prefix=GENERIC < %t
// RUN: circls-opt %t --split-input-file | filecheck %s

surface.circuit distance 5 {
  surface.step rounds 5
  %a = surface.prepare plus as "q[0]" at (1, 1) x_sides north_south parity 1 order ordinary
  %y = surface.prepare y magic at (3, 1) x_sides east_west parity 0
  surface.step rounds 30
  %turned = surface.rotate %a via north
  surface.idle %y rounds 30
  surface.step rounds 5
  %r = surface.readout Y %y
  surface.correct "X" (%turned) if %r
  %s = surface.readout X %turned
  %p = ppm.parity %r, %s
  ppm.output "c[0]" %p
}

// CHECK:      surface.circuit distance 5 {
// CHECK-NEXT:   surface.step rounds 5
// CHECK-NEXT:   %a = surface.prepare plus as "q[0]" at (1, 1) x_sides north_south parity 1 order ordinary
// CHECK-NEXT:   %y = surface.prepare y magic at (3, 1) x_sides east_west parity 0
// CHECK-NEXT:   surface.step rounds 30
// CHECK-NEXT:   %turned = surface.rotate %a via north
// CHECK-NEXT:   surface.idle %y rounds 30
// CHECK-NEXT:   surface.step rounds 5
// CHECK-NEXT:   %r = surface.readout Y %y
// CHECK-NEXT:   surface.correct "X" (%turned) if %r
// CHECK-NEXT:   %s = surface.readout X %turned
// CHECK-NEXT:   %p = ppm.parity %r, %s
// CHECK-NEXT:   ppm.output "c[0]" %p
// CHECK-NEXT: }

// -----

// Seams and a path that are not built yet.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
  %b = surface.prepare zero at (2, 0) x_sides east_west parity 0
  %s = surface.seam %a
  %t = surface.seam %b
  %m = surface.merge "XX" (%s, %t) sides [east, west] path [(1, 0)] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// CHECK:      surface.circuit distance 3 {
// CHECK-NEXT:   surface.step rounds 3
// CHECK-NEXT:   %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
// CHECK-NEXT:   %b = surface.prepare zero at (2, 0) x_sides east_west parity 0
// CHECK-NEXT:   %s = surface.seam %a
// CHECK-NEXT:   %t = surface.seam %b
// CHECK-NEXT:   %m = surface.merge "XX" (%s, %t) sides [east, west] path [(1, 0)] basis X parity 1
// CHECK-NEXT:   %r = surface.readout Z %a
// CHECK-NEXT:   %q = surface.readout Z %b
// CHECK-NEXT: }

// -----

// Plain seams at both ends of a path.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
  %b = surface.prepare zero at (2, 0) x_sides east_west parity 0
  %s = surface.seam %a plain [
    measuring (6, 0) "XX__",
    stable (6, 2) "ZZZZ",
    measuring (6, 4) "XXXX"
  ]
  %t = surface.seam %b plain [
    measuring (0, 2) "XXXX",
    stable (0, 4) "ZZZZ",
    measuring (0, 6) "__XX"
  ]
  %m = surface.merge "XX" (%s, %t) sides [east, west] path [(1, 0)] order ordinary basis X parity 1 tile (1, 0) [
    measuring (0, 2) "XXXX",
    stable (0, 4) "ZZZZ",
    measuring (0, 6) "__XX",
    measuring (2, 0) "XX__",
    stable (2, 2) "ZZZZ",
    measuring (2, 4) "XXXX",
    measuring (4, 2) "XXXX",
    stable (4, 4) "ZZZZ",
    measuring (4, 6) "__XX",
    measuring (6, 0) "XX__",
    stable (6, 2) "ZZZZ",
    measuring (6, 4) "XXXX"
  ]
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// CHECK:      surface.circuit distance 3 {
// CHECK-NEXT:   surface.step rounds 3
// CHECK-NEXT:   %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
// CHECK-NEXT:   %b = surface.prepare zero at (2, 0) x_sides east_west parity 0
// CHECK-NEXT:   %s = surface.seam %a plain [
// CHECK-NEXT:     measuring (6, 0) "XX__",
// CHECK-NEXT:     stable (6, 2) "ZZZZ",
// CHECK-NEXT:     measuring (6, 4) "XXXX"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %t = surface.seam %b plain [
// CHECK-NEXT:     measuring (0, 2) "XXXX",
// CHECK-NEXT:     stable (0, 4) "ZZZZ",
// CHECK-NEXT:     measuring (0, 6) "__XX"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %m = surface.merge "XX" (%s, %t) sides [east, west] path [(1, 0)] order ordinary basis X parity 1 tile (1, 0) [
// CHECK-NEXT:     measuring (0, 2) "XXXX",
// CHECK-NEXT:     stable (0, 4) "ZZZZ",
// CHECK-NEXT:     measuring (0, 6) "__XX",
// CHECK-NEXT:     measuring (2, 0) "XX__",
// CHECK-NEXT:     stable (2, 2) "ZZZZ",
// CHECK-NEXT:     measuring (2, 4) "XXXX",
// CHECK-NEXT:     measuring (4, 2) "XXXX",
// CHECK-NEXT:     stable (4, 4) "ZZZZ",
// CHECK-NEXT:     measuring (4, 6) "__XX",
// CHECK-NEXT:     measuring (6, 0) "XX__",
// CHECK-NEXT:     stable (6, 2) "ZZZZ",
// CHECK-NEXT:     measuring (6, 4) "XXXX"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %r = surface.readout Z %a
// CHECK-NEXT:   %q = surface.readout Z %b
// CHECK-NEXT: }

// -----

// A domain wall.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
  %b = surface.prepare zero at (1, 0) x_sides north_south parity 0
  %s = surface.seam %a plain [
    measuring (6, 0) "XX__",
    stable (6, 2) "ZZZZ",
    measuring (6, 4) "XXXX"
  ]
  %t = surface.seam %b wall [
    measuring (0, 2) "XZXZ",
    stable (0, 4) "ZXZX",
    measuring (0, 6) "__XZ"
  ]
  %m = surface.merge "XZ" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// CHECK:      surface.circuit distance 3 {
// CHECK-NEXT:   surface.step rounds 3
// CHECK-NEXT:   %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
// CHECK-NEXT:   %b = surface.prepare zero at (1, 0) x_sides north_south parity 0
// CHECK-NEXT:   %s = surface.seam %a plain [
// CHECK-NEXT:     measuring (6, 0) "XX__",
// CHECK-NEXT:     stable (6, 2) "ZZZZ",
// CHECK-NEXT:     measuring (6, 4) "XXXX"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %t = surface.seam %b wall [
// CHECK-NEXT:     measuring (0, 2) "XZXZ",
// CHECK-NEXT:     stable (0, 4) "ZXZX",
// CHECK-NEXT:     measuring (0, 6) "__XZ"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %m = surface.merge "XZ" (%s, %t) sides [east, west] basis X parity 1
// CHECK-NEXT:   %r = surface.readout Z %a
// CHECK-NEXT:   %q = surface.readout Z %b
// CHECK-NEXT: }

// -----

// A stretched seam.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
  %b = surface.prepare zero at (1, 0) x_sides east_west parity 1
  %s = surface.seam %a plain [
    measuring (6, 0) "XX__",
    stable (6, 2) "ZZZZ",
    measuring (6, 4) "XXXX"
  ]
  %t = surface.seam %b stretched [
    (-1, 1) -> (0, 2) -> (1, 1),
    (-1, 3) -> (0, 4) -> (1, 3),
    (-1, 5) -> (0, 6) -> (1, 5)
  ]
  %m = surface.merge "XX" (%s, %t) sides [east, west] order diagonal basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// CHECK:      surface.circuit distance 3 {
// CHECK-NEXT:   surface.step rounds 3
// CHECK-NEXT:   %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
// CHECK-NEXT:   %b = surface.prepare zero at (1, 0) x_sides east_west parity 1
// CHECK-NEXT:   %s = surface.seam %a plain [
// CHECK-NEXT:     measuring (6, 0) "XX__",
// CHECK-NEXT:     stable (6, 2) "ZZZZ",
// CHECK-NEXT:     measuring (6, 4) "XXXX"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %t = surface.seam %b stretched [
// CHECK-NEXT:     (-1, 1) -> (0, 2) -> (1, 1),
// CHECK-NEXT:     (-1, 3) -> (0, 4) -> (1, 3),
// CHECK-NEXT:     (-1, 5) -> (0, 6) -> (1, 5)
// CHECK-NEXT:   ]
// CHECK-NEXT:   %m = surface.merge "XX" (%s, %t) sides [east, west] order diagonal basis X parity 1
// CHECK-NEXT:   %r = surface.readout Z %a
// CHECK-NEXT:   %q = surface.readout Z %b
// CHECK-NEXT: }

// -----

// A stretched domain wall.
surface.circuit distance 3 {
  surface.step rounds 3
  %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
  %b = surface.prepare zero at (1, 0) x_sides north_south parity 1
  %s = surface.seam %a plain [
    measuring (6, 0) "XX__",
    stable (6, 2) "ZZZZ",
    measuring (6, 4) "XXXX"
  ]
  %t = surface.seam %b stretched_wall [
    (-1, 1) -> (0, 2) -> (1, 1),
    (-1, 3) -> (0, 4) -> (1, 3),
    (-1, 5) -> (0, 6) -> (1, 5)
  ]
  %m = surface.merge "XZ" (%s, %t) sides [east, west] basis X parity 1
  %r = surface.readout Z %a
  %q = surface.readout Z %b
}

// CHECK:      surface.circuit distance 3 {
// CHECK-NEXT:   surface.step rounds 3
// CHECK-NEXT:   %a = surface.prepare zero at (0, 0) x_sides east_west parity 0
// CHECK-NEXT:   %b = surface.prepare zero at (1, 0) x_sides north_south parity 1
// CHECK-NEXT:   %s = surface.seam %a plain [
// CHECK-NEXT:     measuring (6, 0) "XX__",
// CHECK-NEXT:     stable (6, 2) "ZZZZ",
// CHECK-NEXT:     measuring (6, 4) "XXXX"
// CHECK-NEXT:   ]
// CHECK-NEXT:   %t = surface.seam %b stretched_wall [
// CHECK-NEXT:     (-1, 1) -> (0, 2) -> (1, 1),
// CHECK-NEXT:     (-1, 3) -> (0, 4) -> (1, 3),
// CHECK-NEXT:     (-1, 5) -> (0, 6) -> (1, 5)
// CHECK-NEXT:   ]
// CHECK-NEXT:   %m = surface.merge "XZ" (%s, %t) sides [east, west] basis X parity 1
// CHECK-NEXT:   %r = surface.readout Z %a
// CHECK-NEXT:   %q = surface.readout Z %b
// CHECK-NEXT: }

// GENERIC: "surface.circuit"() <{distance = #builtin.int<5>}> ({
// GENERIC: "surface.step"() <{rounds = #builtin.int<5>}>
// GENERIC: %a = "surface.prepare"() <{{.*}}, order = "ordinary"}> : () -> !layout.patch
// GENERIC: %turned = "surface.rotate"(%a) <{via = "north"}>
// GENERIC: "surface.idle"(%y) <{rounds = #builtin.int<30>}>
// GENERIC: %r = "surface.readout"(%y) <{basis = "Y"}>
// GENERIC: "surface.correct"(%r, %turned) <{pauli = "X"}>
// GENERIC: %s = "surface.seam"(%a) : (!layout.patch) -> !surface.seam
// GENERIC: %m = "surface.merge"(%s, %t) <{pauli = "XX", route = #layout.route<sides [east, west] path [(1, 0)]>, path = #surface.path<basis X parity 1>}>
// GENERIC: %t = "surface.seam"(%b) <{built = #surface.built<stretched_wall [
