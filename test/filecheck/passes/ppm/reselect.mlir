// RUN: circls-opt %s --split-input-file -p reselect | filecheck %s
// RUN: circls-opt %s --split-input-file -p 'reselect{add-y=false}' | filecheck %s --check-prefix NO-Y

// The paper's pipeline figure: X1 X2 X3 X4 becomes X3 X4, given X1 X2.
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%q3 = ppm.prepare zero
%q4 = ppm.prepare zero
%q5 = ppm.prepare zero
%a = ppm.measure "XX" (%q1, %q2)
%b = ppm.measure "XXXX" (%q1, %q2, %q3, %q4)
%c = ppm.measure "ZZ" (%q1, %q5)
ppm.output "figure" %b

// CHECK:      %a = ppm.measure "XX" (%q1, %q2)
// CHECK-NEXT: [[NEW:%\w+]] = ppm.measure "XX" (%q3, %q4)
// CHECK-NEXT: %b = ppm.parity %a, [[NEW]]{{$}}
// CHECK-NEXT: %c = ppm.measure "ZZ" (%q1, %q5)
// CHECK-NEXT: ppm.output "figure" %b

// -----

// The paper's section 3.2: the GHZ chain collapses.
%q0 = ppm.prepare zero
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%a = ppm.measure "X" (%q0)
%b = ppm.measure "XZ" (%q0, %q1)
%c = ppm.measure "XZZ" (%q0, %q1, %q2)
ppm.output "ghz" %c

// CHECK:      %a = ppm.measure "X" (%q0)
// CHECK-NEXT: [[Z1:%\w+]] = ppm.measure "Z" (%q1)
// CHECK-NEXT: %b = ppm.parity %a, [[Z1]]{{$}}
// CHECK-NEXT: [[Z2:%\w+]] = ppm.measure "Z" (%q2)
// CHECK-NEXT: %c = ppm.parity %a, [[Z1]], [[Z2]]{{$}}
// CHECK-NEXT: ppm.output "ghz" %c

// -----

// A sign becomes a flip, and YY = -XX ZZ is not measured.
%p = ppm.prepare zero
%q = ppm.prepare zero
%a = ppm.measure "-XX" (%p, %q)
%b = ppm.measure "ZZ" (%p, %q)
%c = ppm.measure "YY" (%p, %q)
ppm.output "signs" %c

// CHECK:      [[XX:%\w+]] = ppm.measure "XX" (%p, %q)
// CHECK-NEXT: %a = ppm.parity [[XX]] flip
// CHECK-NEXT: %b = ppm.measure "ZZ" (%p, %q)
// CHECK-NEXT: %c = ppm.parity [[XX]], %b flip
// CHECK-NEXT: ppm.output "signs" %c

// -----

// A dependence that no pair shows.
%p = ppm.prepare zero
%q = ppm.prepare zero
%r = ppm.prepare zero
%a = ppm.measure "ZZ" (%p, %q)
%b = ppm.measure "ZZ" (%q, %r)
%c = ppm.measure "ZZ" (%p, %r)
ppm.output "triangle" %c

// CHECK:      %c = ppm.parity %a, %b{{$}}
// CHECK-NEXT: ppm.output "triangle" %c

// -----

// A later readout lightens an earlier measurement. The outputs wait, in their order.
%p = ppm.prepare zero
%q = ppm.prepare zero
%r = ppm.prepare zero
%a = ppm.measure "ZZ" (%p, %q)
ppm.output "first" %a
%b = ppm.readout X %r
ppm.output "second" %b
%c = ppm.readout Z %p

// CHECK:      [[Z:%\w+]] = ppm.measure "Z" (%q)
// CHECK-NEXT: %b = ppm.readout X %r
// CHECK-NEXT: %c = ppm.readout Z %p
// CHECK-NEXT: %a = ppm.parity [[Z]], %c
// CHECK-NEXT: ppm.output "first" %a
// CHECK-NEXT: ppm.output "second" %b

// -----

// Fewer qubits win over fewer Y letters, unless that is turned off.
%p = ppm.prepare zero
%q = ppm.prepare zero
%r = ppm.prepare zero
%a = ppm.measure "XXZ" (%p, %q, %r)
%b = ppm.measure "ZZZ" (%p, %q, %r)
ppm.output "y" %b

// CHECK:     ppm.measure "YY" (%p, %q)
// CHECK:     ppm.output "y"
// NO-Y:      %a = ppm.measure "XXZ" (%p, %q, %r)
// NO-Y-NEXT: %b = ppm.measure "ZZZ" (%p, %q, %r)

// -----

// Nothing changes across a rotation, a correction, an idle or a gate, nor on a magic state,
// nor where a correction needs a result before the lighter product's would be there.
%p = ppm.prepare zero
%q = ppm.prepare zero
%t = ppm.prepare t magic
%a = ppm.measure "ZZ" (%p, %q) batch 1
ppm.rotate "X" (%p) by 1
%b = ppm.measure "ZZ" (%p, %q)
ppm.correct "X" (%q) if %a
%c = ppm.measure "ZZ" (%p, %q)
ppm.idle %p rounds 5
%d = ppm.measure "ZZ" (%p, %q)
ppm.gate "CX" (%p, %q)
%e = ppm.measure "ZZ" (%p, %q)
ppm.correct "Z" (%t) if %e
%f = ppm.measure "Z" (%p)
%g = ppm.measure "Z" (%t)
%h = ppm.measure "Z" (%t)

// CHECK:      %a = ppm.measure "ZZ" (%p, %q) batch 1
// CHECK-NEXT: ppm.rotate
// CHECK-NEXT: %b = ppm.measure "ZZ" (%p, %q)
// CHECK-NEXT: ppm.correct
// CHECK-NEXT: %c = ppm.measure "ZZ" (%p, %q)
// CHECK-NEXT: ppm.idle
// CHECK-NEXT: %d = ppm.measure "ZZ" (%p, %q)
// CHECK-NEXT: ppm.gate
// CHECK-NEXT: %e = ppm.measure "ZZ" (%p, %q)
// CHECK-NEXT: ppm.correct
// CHECK-NEXT: %f = ppm.measure "Z" (%p)
// CHECK-NEXT: %g = ppm.measure "Z" (%t)
// CHECK-NEXT: %h = ppm.measure "Z" (%t)
