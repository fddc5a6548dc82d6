// RUN: circls-opt %s --split-input-file -p pack | filecheck %s
// RUN: circls-opt %s --split-input-file -p 'pack{width=2 height=1}' --verify-diagnostics | filecheck %s --check-prefix=TIGHT
// RUN: circls-opt %s --split-input-file -p 'pack{share-patches=false}' | filecheck %s --check-prefix=ALONE

// Commuting merges share a patch on opposite sides, and neighbours need no path.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%m = ppm.measure "XX" (%a, %b)
%n = ppm.measure "XX" (%b, %c)
%r = ppm.readout Z %a
%s = ppm.readout Z %b
%t = ppm.readout Z %c

// CHECK:      layout.floor {
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %a = layout.birth zero at ({{[02]}}, 0) x_sides east_west
// CHECK-NEXT:   %b = layout.birth zero at (1, 0) x_sides east_west
// CHECK-NEXT:   %c = layout.birth zero at ({{[02]}}, 0) x_sides east_west
// CHECK-NEXT:   %m = layout.merge "XX" (%a, %b) sides [{{east, west|west, east}}]{{$}}
// CHECK-NEXT:   %n = layout.merge "XX" (%b, %c) sides [{{east, west|west, east}}]{{$}}
// CHECK-NOT:    layout.step
// CHECK:      // -----

// ALONE:      %m = layout.merge
// ALONE-NOT:  layout.merge
// ALONE:      layout.step
// ALONE:      %n = layout.merge
// ALONE:      // -----

// On two tiles, the third patch takes over the tile of the first.
// TIGHT:      %a = layout.birth zero at ([[X:[01]]], 0)
// TIGHT:      %r = layout.readout Z %a
// TIGHT-NEXT: layout.step
// TIGHT-NEXT: %c = layout.birth zero at ([[X]], 0)

// -----

// A magic state is ready just in time, beside its consumer, and is read out at once.
%q = ppm.prepare plus
%t = ppm.prepare y magic
%m = ppm.measure "ZZ" (%q, %t)
%r = ppm.readout X %t
%s = ppm.readout Y %q

// CHECK:      layout.step
// CHECK-NEXT: %t = layout.birth y magic
// CHECK-NEXT: layout.step
// CHECK-NEXT: %q = layout.birth plus
// CHECK-NEXT: %m = layout.merge "ZZ" (%q, %t) sides [{{[a-z, ]*}}]{{$}}
// CHECK-NEXT: %r = layout.readout X %t
// CHECK-NEXT: layout.step
// CHECK-NEXT: %s = layout.readout Y %q

// -----

// Merges that anticommute must not share a step, nor change places.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%m = ppm.measure "XX" (%a, %b)
%n = ppm.measure "ZZZ" (%a, %b, %c)
%o = ppm.measure "XZ" (%a, %c)
%r = ppm.readout Z %a
%s = ppm.readout Z %b
%t = ppm.readout Z %c

// CHECK:      %n = layout.merge "ZZZ"
// CHECK:      layout.step
// CHECK:      %o = layout.merge "XZ"

// TIGHT: error: the program does not fit a floor of 2x1 tiles; the least on which it was found to fit is

// -----

// A patch with no merge gets one round, in a step of its own, and an idle keeps its rounds.
%a = ppm.prepare zero
%b = ppm.prepare zero
ppm.idle %b rounds 9
%r = ppm.readout Z %a
%s = ppm.readout Z %b

// CHECK:      %a = layout.birth zero at (0, 0)
// CHECK-NEXT: %r = layout.readout Z %a
// CHECK-NEXT: layout.step
// CHECK-NEXT: %b = layout.birth zero at (0, 0)
// CHECK-NEXT: layout.idle %b rounds 9
// CHECK-NEXT: %s = layout.readout Z %b
