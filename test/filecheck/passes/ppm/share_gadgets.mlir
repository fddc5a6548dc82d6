// RUN: circls-opt %s --split-input-file -p share-gadgets | filecheck %s
// RUN: not circls-opt %s --split-input-file -p 'share-gadgets{window=0}' 2>&1 | filecheck %s --check-prefix=WINDOW

// WINDOW: the window of 'share-gadgets' is 0, but takes 1 to 16

// Equal products form a chain, and each readout waits for the last use of its patch.
%a = ppm.prepare zero
%s = ppm.prepare y magic
%m = ppm.measure "ZZ" (%a, %s)
%r = ppm.readout X %s
ppm.output "r" %r
%t = ppm.prepare y magic
%n = ppm.measure "-ZZ" (%a, %t)
%p = ppm.readout X %t
%u = ppm.prepare y magic
%o = ppm.measure "ZZ" (%a, %u)
%q = ppm.readout Y %u
ppm.output "o" %o
// CHECK:      %m = ppm.measure "ZZ" (%a, %s)
// CHECK-NEXT: %t = ppm.prepare y magic
// CHECK-NEXT: %[[ST:.*]] = ppm.measure "ZZ" (%s, %t)
// CHECK-NEXT: %n = ppm.parity %m, %[[ST]] flip
// CHECK-NEXT: %r = ppm.readout X %s
// CHECK-NEXT: ppm.output "r" %r
// CHECK-NEXT: %u = ppm.prepare y magic
// CHECK-NEXT: %[[TU:.*]] = ppm.measure "ZZ" (%t, %u)
// CHECK-NEXT: %o = ppm.parity %n, %[[TU]] flip
// CHECK-NEXT: %p = ppm.readout X %t
// CHECK-NEXT: %q = ppm.readout Y %u

// -----

// YY = -XX ZZ, so it runs after those two and leaves the data alone.
%a = ppm.prepare zero
%b = ppm.prepare zero
%s = ppm.prepare y magic
%yy = ppm.measure "YYZ" (%a, %b, %s)
%r = ppm.readout X %s
%t = ppm.prepare y magic
%xx = ppm.measure "XXZ" (%a, %b, %t)
%p = ppm.readout X %t
%u = ppm.prepare y magic
%zz = ppm.measure "ZZZ" (%a, %b, %u)
%q = ppm.readout X %u
// CHECK:      %xx = ppm.measure "XXZ" (%a, %b, %t)
// CHECK:      %zz = ppm.measure "ZZZ" (%a, %b, %u)
// CHECK-NEXT: %[[ALL:.*]] = ppm.measure "ZZZ" (%t, %u, %s)
// CHECK-NEXT: %yy = ppm.parity %xx, %zz, %[[ALL]] flip
// CHECK-NEXT: %r = ppm.readout X %s

// -----

// A measurement that anticommutes spoils the copy, and so does a correction.
%a = ppm.prepare zero
%s = ppm.prepare y magic
%m = ppm.measure "ZZ" (%a, %s)
%r = ppm.readout X %s
%x = ppm.measure "X" (%a)
%t = ppm.prepare y magic
%n = ppm.measure "ZZ" (%a, %t)
%p = ppm.readout X %t
ppm.correct "Z" (%a) if %p
%u = ppm.prepare y magic
%o = ppm.measure "ZZ" (%a, %u)
%q = ppm.readout X %u
// CHECK: %m = ppm.measure "ZZ" (%a, %s)
// CHECK: %n = ppm.measure "ZZ" (%a, %t)
// CHECK: %o = ppm.measure "ZZ" (%a, %u)

// -----

// Only magic states are copies.
%a = ppm.prepare zero
%s = ppm.prepare y ancilla
%m = ppm.measure "ZZ" (%a, %s)
%r = ppm.readout X %s
%t = ppm.prepare y magic
%n = ppm.measure "ZZ" (%a, %t)
%p = ppm.readout X %t
// CHECK: %m = ppm.measure "ZZ" (%a, %s)
// CHECK: %n = ppm.measure "ZZ" (%a, %t)
