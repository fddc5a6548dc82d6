// RUN: circls-opt %s --split-input-file | filecheck %s
// RUN: circls-opt %s --split-input-file --print-op-generic > %t
// RUN: filecheck %s --check-prefix=GENERIC < %t
// RUN: circls-opt %t --split-input-file | filecheck %s

layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0)
  %b = layout.birth plus as "q[1]" absorbed "H" at (3, 0) x_sides north_south parity 1
  %c = layout.birth minus ancilla at (1, 1) x_sides east_west parity 0
  %d = layout.birth one at (-1, 0) x_sides east_west parity 0
  %y = layout.birth y magic at (5, 5) x_sides east_west parity 0
  // A branching path, and at once a merge without a path on the far side of %a.
  %m = layout.merge "XZZ" (%a, %b, %c) sides [east, west, south] path [(1, 0) -> (2, 0), (2, 0) -> (2, -1)]
  %n = layout.merge "XX" (%d, %a) sides [east, west]
  layout.correct "YZ" (%a, %b) if %m
  %r = layout.readout Z %d
  layout.step
  // The rotation borrows the tile that %d has left.
  %turned = layout.rotate %a via west
  %unrouted = layout.merge "XZ" (%b, %c)
  layout.idle %b rounds 30
  %s = layout.readout Y %y
  %t = layout.readout X %b
  %u = layout.readout X %c
  layout.step
  %v = layout.readout Z %turned
  %p = ppm.parity %m, %v flip
  ppm.output "c[0]" %p
}

// CHECK:      layout.floor {
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %a = layout.birth zero at (0, 0) x_sides east_west parity 0
// CHECK-NEXT:   %b = layout.birth plus as "q[1]" absorbed "H" at (3, 0) x_sides north_south parity 1
// CHECK-NEXT:   %c = layout.birth minus ancilla at (1, 1) x_sides east_west parity 0
// CHECK-NEXT:   %d = layout.birth one at (-1, 0) x_sides east_west parity 0
// CHECK-NEXT:   %y = layout.birth y magic at (5, 5) x_sides east_west parity 0
// CHECK-NEXT:   %m = layout.merge "XZZ" (%a, %b, %c) sides [east, west, south] path [(1, 0) -> (2, 0), (2, 0) -> (2, -1)]
// CHECK-NEXT:   %n = layout.merge "XX" (%d, %a) sides [east, west]
// CHECK-NEXT:   layout.correct "YZ" (%a, %b) if %m
// CHECK-NEXT:   %r = layout.readout Z %d
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %turned = layout.rotate %a via west
// CHECK-NEXT:   %unrouted = layout.merge "XZ" (%b, %c)
// CHECK-NEXT:   layout.idle %b rounds 30
// CHECK-NEXT:   %s = layout.readout Y %y
// CHECK-NEXT:   %t = layout.readout X %b
// CHECK-NEXT:   %u = layout.readout X %c
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %v = layout.readout Z %turned
// CHECK-NEXT:   %p = ppm.parity %m, %v flip
// CHECK-NEXT:   ppm.output "c[0]" %p
// CHECK-NEXT: }

// -----

layout.floor {
}

// CHECK:      layout.floor {
// CHECK-NEXT: }

// GENERIC: "layout.floor"() ({
// GENERIC: "layout.step"() : () -> ()
// GENERIC: %a = "layout.birth"() <{preparation = #ppm.preparation<zero>, pose = #layout.pose<at (0, 0) x_sides east_west parity 0>}> : () -> !layout.patch
// GENERIC: %n = "layout.merge"(%d, %a) <{pauli = "XX", route = #layout.route<sides [east, west]>}>
// GENERIC: "layout.correct"(%m, %a, %b) <{pauli = "YZ"}>
// GENERIC: %r = "layout.readout"(%d) <{basis = "Z"}>
// GENERIC: %turned = "layout.rotate"(%a) <{via = "west"}>
// GENERIC: "layout.idle"(%b) <{rounds = #builtin.int<30>}>
