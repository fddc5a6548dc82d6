// RUN: circls-opt %s --split-input-file -p reorder | filecheck %s

// The example of the paper's section 3.3: %q2 lives for two steps instead of three.
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%q3 = ppm.prepare zero
%q4 = ppm.prepare zero
%first = ppm.measure "XX" (%q1, %q2)
%second = ppm.measure "XX" (%q3, %q4)
%third = ppm.measure "XX" (%q2, %q3)
// CHECK:      %first = ppm.measure
// CHECK-NEXT: %third = ppm.measure
// CHECK-NEXT: %second = ppm.measure

// -----

// Anticommuting neighbours keep their order.
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%q3 = ppm.prepare zero
%q4 = ppm.prepare zero
%first = ppm.measure "XX" (%q1, %q2)
%second = ppm.measure "XX" (%q3, %q4)
%third = ppm.measure "ZZ" (%q2, %q3)
%fourth = ppm.measure "XX" (%q1, %q2)
// CHECK:      %second = ppm.measure
// CHECK-NEXT: %first = ppm.measure
// CHECK-NEXT: %third = ppm.measure
// CHECK-NEXT: %fourth = ppm.measure

// -----

// The products commute, but each result controls the next.
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%q3 = ppm.prepare zero
%q4 = ppm.prepare zero
%first = ppm.measure "XX" (%q1, %q2)
ppm.correct "Z" (%q4) if %first
%second = ppm.measure "XX" (%q3, %q4)
%not = ppm.parity %second flip
ppm.correct "Z" (%q2) if %not
%third = ppm.measure "XX" (%q2, %q3)
// CHECK:      %first = ppm.measure
// CHECK-NEXT: ppm.correct
// CHECK-NEXT: %second = ppm.measure
// CHECK-NEXT: ppm.parity
// CHECK-NEXT: ppm.correct
// CHECK-NEXT: %third = ppm.measure

// -----

// Batches that are given stay whole.
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%q3 = ppm.prepare zero
%q4 = ppm.prepare zero
%first = ppm.measure "XX" (%q1, %q2) batch 0
%second = ppm.measure "XX" (%q3, %q4) batch 0
%third = ppm.measure "XX" (%q2, %q3)
// CHECK:      %first = ppm.measure
// CHECK-NEXT: %second = ppm.measure
// CHECK-NEXT: %third = ppm.measure
