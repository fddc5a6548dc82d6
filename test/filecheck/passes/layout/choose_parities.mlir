// RUN: circls-opt %s --split-input-file -p choose-parities | filecheck %s

// The middle patch of a chain is out of step with both neighbours.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0) parity 0
  %b = layout.birth zero at (1, 0) parity 1
  %c = layout.birth zero at (2, 0) parity 0
  %m = layout.merge "XX" (%a, %b) sides [east, west]
  %n = layout.merge "XX" (%b, %c) sides [east, west]
  %ra = layout.readout Z %a
  %rb = layout.readout Z %b
  %rc = layout.readout Z %c
}
// CHECK:      %a = {{.*}} parity 1
// CHECK-NEXT: %b = {{.*}} parity 1
// CHECK-NEXT: %c = {{.*}} parity 1

// -----

// The ends of a bend need opposite parities, and one such pair drops the corner qubit.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0) parity 1
  %b = layout.birth zero at (1, 1) parity 1
  %m = layout.merge "XZ" (%a, %b) sides [east, south] path [(1, 0)]
  %ra = layout.readout Z %a
  %rb = layout.readout Z %b
}
// CHECK:      %a = {{.*}} parity 0
// CHECK-NEXT: %b = {{.*}} parity 1

// -----

// A rotation flips the parity, so these two must be born with different ones.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0) parity 0
  %b = layout.birth zero at (1, 0) parity 0
  layout.step
  %t = layout.rotate %a via north
  layout.step
  %m = layout.merge "ZX" (%t, %b) sides [east, west]
  %ra = layout.readout Z %t
  %rb = layout.readout Z %b
}
// CHECK:      %a = {{.*}} parity 0
// CHECK-NEXT: %b = {{.*}} parity 1

// -----

// Nothing is stretched and the measuring checks run first, so nothing changes.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0) parity 1
  %b = layout.birth zero at (1, 0) parity 1
  %c = layout.birth zero at (3, 0) parity 0
  %m = layout.merge "XX" (%a, %b) sides [east, west]
  %ra = layout.readout Z %a
  %rb = layout.readout Z %b
  %rc = layout.readout Z %c
}
// CHECK:      %a = {{.*}} parity 1
// CHECK-NEXT: %b = {{.*}} parity 1
// CHECK-NEXT: %c = {{.*}} parity 0
