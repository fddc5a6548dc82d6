// RUN: circls-opt %s --split-input-file --verify-diagnostics -p 'route{margin=0}' | filecheck %s --check-prefixes=CHECK,PLAIN
// RUN: circls-opt %s --split-input-file --verify-diagnostics -p 'route{margin=0 plan-rotations rotation-penalty=2}' | filecheck %s --check-prefixes=CHECK,PLANNED
// RUN: circls-opt %s --split-input-file --verify-diagnostics -p 'route{margin=0 plan-rotations rotation-penalty=3}' | filecheck %s --check-prefixes=CHECK,PLAIN

// The paper's example: X2 X4, where both X sides of patch 2 touch other patches.
//   1 . .
//   2 . 4
//   3 . .
layout.floor {
  layout.step
  %p1 = layout.birth zero at (0, 2)
  %p2 = layout.birth zero at (0, 1) x_sides north_south
  %p3 = layout.birth zero at (0, 0)
  %p4 = layout.birth zero at (2, 1)
  layout.step
  %m = layout.merge "XX" (%p2, %p4)
  %r = layout.readout Z %p2
  %s = layout.readout Z %p1
  %t = layout.readout Z %p3
  %u = layout.readout Z %p4
}
// CHECK:      %p4 = layout.birth
// CHECK-NEXT: layout.step
// CHECK-NEXT: %p2_1 = layout.rotate %p2 via east
// CHECK-NEXT: layout.step
// CHECK-NEXT: %m = layout.merge "XX" (%p2_1, %p4) sides [east, west] path [(1, 1)]
// CHECK-NEXT: %r = layout.readout Z %p2_1

// -----

// Two rotations that need the same tile take turns, and are undone for a route that is given.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0)
  %b = layout.birth zero at (2, 0)
  %m = layout.merge "ZZ" (%a, %b)
  layout.step
  %n = layout.merge "XX" (%a, %b) sides [east, west] path [(1, 0)]
  %r = layout.readout Z %a
  %s = layout.readout Z %b
}
// CHECK:      %b = layout.birth
// CHECK-NEXT: layout.step
// CHECK-NEXT: %a_1 = layout.rotate %a via east
// CHECK-NEXT: layout.step
// CHECK-NEXT: %b_1 = layout.rotate %b via west
// CHECK-NEXT: layout.step
// CHECK-NEXT: %m = layout.merge "ZZ" (%a_1, %b_1) sides [east, west] path [(1, 0)]
// CHECK-NEXT: layout.step
// CHECK-NEXT: %a_2 = layout.rotate %a_1 via east
// CHECK-NEXT: layout.step
// CHECK-NEXT: %b_2 = layout.rotate %b_1 via west
// CHECK-NEXT: layout.step
// CHECK-NEXT: %n = layout.merge "XX" (%a_2, %b_2) sides [east, west] path [(1, 0)]

// -----

// A patch that will have no room to rotate back does so while it can.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0)
  %b = layout.birth zero at (2, 0)
  %m = layout.merge "ZX" (%a, %b)
  layout.step
  %c = layout.birth zero at (1, 0)
  %n = layout.merge "XX" (%a, %c)
  %r = layout.readout Z %a
  %s = layout.readout Z %b
  %t = layout.readout Z %c
}
// CHECK:      %m = layout.merge "ZX" (%a_1, %b)
// CHECK-NEXT: layout.step
// CHECK-NEXT: %a_2 = layout.rotate %a_1 via east
// CHECK:      %n = layout.merge "XX" (%a_2, %c) sides [east, west]{{$}}

// -----

// A rotation saves the first merge two tiles, enough for a penalty of 2 only, and the second none.
layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0)
  %b = layout.birth zero at (2, 0)
  %c = layout.birth zero at (3, 1)
  %t = layout.readout Z %c
  layout.step
  %m = layout.merge "XZ" (%a, %b)
  %s = layout.readout Z %b
  layout.step
  %d = layout.birth zero at (2, 1)
  %n = layout.merge "XX" (%a, %d)
  %r = layout.readout Z %a
  %u = layout.readout Z %d
}
// PLAIN-NOT:   layout.rotate
// PLAIN:       %m = layout.merge "XZ" (%a, %b) sides [east, north] path [(1, 0) -> (1, 1) -> (2, 1)]
// PLAIN-NOT:   layout.rotate
// PLAIN:       layout.readout Z %d
// PLANNED:     %b_1 = layout.rotate %b via east
// PLANNED:     %m = layout.merge "XZ" (%a, %b_1) sides [east, west] path [(1, 0)]
// PLANNED-NOT: layout.rotate
// PLANNED:     layout.readout Z %d

// -----

layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0)
  %b = layout.birth zero as "q[1]" at (2, 0)
  %c = layout.birth zero at (4, 0)
  %d = layout.birth zero at (5, 0)
  %m = layout.merge "XX" (%a, %c)
  %r = layout.readout Z %a
  %s = layout.readout Z %b
  %t = layout.readout Z %c
  %u = layout.readout Z %d
}
// CHECK: route_rotations.mlir:{{.*}} 'layout.merge' "XX" on %a at (0, 0), %c at (4, 0) has no route, even with rotations: q[1] at (2, 0) is in the way

// -----

layout.floor {
  layout.step
  %a = layout.birth zero at (0, 0)
  %b = layout.birth zero at (1, 0)
  %m = layout.merge "ZZ" (%a, %b)
  %r = layout.readout Z %a
  %s = layout.readout Z %b
}
// CHECK: has no route, even with rotations: it is hemmed in by %a at (0, 0), %b at (1, 0) and the floor's edge
