// RUN: circls-opt %s --split-input-file -p allocate-patches | filecheck %s

// %r can wait, since %a is used only in Z after it. Nothing notices %unused or %dead.
%a = ppm.prepare zero
%unused = ppm.prepare zero
%r = ppm.measure "Z" (%a)
ppm.output "r" %r
%b = ppm.prepare plus
%m = ppm.measure "-ZX" (%a, %b)
%dead = ppm.measure "XX" (%a, %b)
ppm.output "m" %m
// CHECK:      %a = ppm.prepare zero
// CHECK-NEXT: %b = ppm.prepare plus
// CHECK-NEXT: %[[RAW:.*]] = ppm.measure "ZX" (%a, %b)
// CHECK-NEXT: %[[R:.*]] = ppm.readout Z %a
// CHECK-NEXT: ppm.readout Z %b
// CHECK-NEXT: ppm.output "r" %[[R]]
// CHECK-NEXT: %[[M:.*]] = ppm.parity %[[RAW]] flip
// CHECK-NEXT: ppm.output "m" %[[M]]

// -----

// After a measurement in mid-program, a fresh patch takes over.
%a = ppm.prepare zero
%b = ppm.prepare zero
%r = ppm.measure "X" (%a)
%m = ppm.measure "ZZ" (%a, %b)
%n = ppm.measure "XX" (%a, %b)
ppm.output "m" %m
ppm.output "n" %n
// CHECK:      %b = ppm.prepare zero
// CHECK-NEXT: %[[FRESH:.*]] = ppm.prepare plus ancilla
// CHECK-NEXT: %m = ppm.measure "ZZ" (%[[FRESH]], %b)
// CHECK-NEXT: %n = ppm.measure "XX" (%[[FRESH]], %b)
// CHECK-NEXT: %[[R:.*]] = ppm.readout X %a
// CHECK:      %[[N:.*]] = ppm.parity %[[R]], %n
// CHECK-NEXT: ppm.output "n" %[[N]]

// -----

// A rotation would block the fresh patch's correction, so an ancilla joins the measurement.
%a = ppm.prepare zero
%m = ppm.measure "X" (%a)
ppm.rotate "X" (%a) by 1
%r = ppm.readout Z %a
ppm.output "r" %r
// CHECK:      %a = ppm.prepare zero
// CHECK-NEXT: %[[ANCILLA:.*]] = ppm.prepare plus ancilla
// CHECK-NEXT: %m = ppm.measure "XX" (%a, %[[ANCILLA]])
// CHECK-NEXT: ppm.rotate "X" (%a) by 1
// CHECK-NEXT: ppm.readout Z %a
// CHECK-NEXT: ppm.readout Z %[[ANCILLA]]

// -----

// The static form stays as it is. %m is unused, but it disturbs %r.
%a = ppm.prepare zero
%b = ppm.prepare plus
%m = ppm.measure "XZ" (%a, %b)
ppm.idle %b rounds 5
%r = ppm.readout Z %a
%s = ppm.readout X %b
ppm.output "r" %r
// CHECK:      %a = ppm.prepare zero
// CHECK-NEXT: %b = ppm.prepare plus
// CHECK-NEXT: %m = ppm.measure "XZ" (%a, %b)
// CHECK-NEXT: ppm.idle %b rounds 5
// CHECK-NEXT: %r = ppm.readout Z %a
// CHECK-NEXT: %s = ppm.readout X %b
// CHECK-NEXT: ppm.output "r" %r
