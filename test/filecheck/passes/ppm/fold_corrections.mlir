// RUN: circls-opt %s --split-input-file -p fold-corrections | filecheck %s

// A correction flips only the results that anticommute with it.
%a = ppm.prepare zero
%b = ppm.prepare plus
%m = ppm.measure "ZZ" (%a, %b)
ppm.correct "XX" (%a, %b) if %m
%n = ppm.measure "ZZ" (%a, %b)
%r = ppm.readout Z %a
ppm.output "n" %n
ppm.output "r" %r
// CHECK:      %m = ppm.measure
// CHECK-NEXT: %n = ppm.measure
// CHECK-NEXT: %r = ppm.readout Z %a
// CHECK-NEXT: ppm.output "n" %n
// CHECK-NEXT: %[[R:.*]] = ppm.parity %m, %r
// CHECK-NEXT: ppm.output "r" %[[R]]

// -----

// Nested parities flatten, equal ones are shared, and unused ones go.
%a = ppm.prepare zero
%m = ppm.measure "X" (%a)
%n = ppm.measure "Z" (%a)
%p = ppm.parity %m, %n flip
%q = ppm.parity %p, %m
%same = ppm.parity %n flip
%unused = ppm.parity %p, %n
ppm.output "q" %q
ppm.output "same" %same
// CHECK:      %n = ppm.measure "Z" (%a)
// CHECK-NEXT: %[[Q:.*]] = ppm.parity %n flip
// CHECK-NEXT: ppm.output "q" %[[Q]]
// CHECK-NEXT: ppm.output "same" %[[Q]]

// -----

// A gate, or a rotation that anticommutes, keeps a correction in place.
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "XX" (%a, %b)
ppm.correct "Z" (%a) if %m
ppm.correct "X" (%a) if %m
ppm.correct "Z" (%b) if %m
ppm.rotate "Z" (%a) by 1
ppm.gate "H" (%b)
// CHECK:      %m = ppm.measure "XX" (%a, %b)
// CHECK-NEXT: ppm.correct "X" (%a) if %m
// CHECK-NEXT: ppm.correct "Z" (%b) if %m
// CHECK-NEXT: ppm.rotate
