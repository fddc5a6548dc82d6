// RUN: circls-opt %s --split-input-file -p remove-y-factors | filecheck %s

// A qubit that needs Z again gives up X, by an S gate. Its readout in X is then one in Y.
%a = ppm.prepare zero
%b = ppm.prepare plus
%m = ppm.measure "YZ" (%a, %b)
%n = ppm.measure "ZX" (%a, %b)
%r = ppm.readout X %a
ppm.output "m" %m
// CHECK:      %b = ppm.prepare plus
// CHECK-NEXT: %[[Y:.*]] = ppm.prepare y ancilla
// CHECK-NEXT: %[[TURN:.*]] = ppm.measure "ZZ" (%a, %[[Y]])
// CHECK-NEXT: %[[M:.*]] = ppm.measure "XZ" (%a, %b)
// CHECK-NEXT: %n = ppm.measure "ZX" (%a, %b)
// CHECK-NEXT: %[[END:.*]] = ppm.readout X %[[Y]]
// CHECK-NEXT: %r = ppm.readout Y %a
// CHECK-NEXT: %[[OUT:.*]] = ppm.parity %[[TURN]], %[[END]], %[[M]] flip
// CHECK-NEXT: ppm.output "m" %[[OUT]]

// -----

// One that needs X again gives up Z. A program that is not in static form keeps its order.
%c = ppm.prepare zero
%d = ppm.prepare plus
%first = ppm.measure "YZ" (%c, %d)
%e = ppm.prepare plus
%second = ppm.measure "XZ" (%c, %e)
%third = ppm.measure "YX" (%c, %e)
// CHECK:      %[[Y:.*]] = ppm.prepare y ancilla
// CHECK-NEXT: ppm.measure "XZ" (%c, %[[Y]])
// CHECK-NEXT: ppm.readout X %[[Y]]
// CHECK-NEXT: %first = ppm.measure "ZZ" (%c, %d)
// CHECK-NEXT: %e = ppm.prepare plus
// CHECK-NEXT: %second = ppm.measure "XZ" (%c, %e)
// CHECK-NEXT: %third = ppm.measure "ZX" (%c, %e)

// -----

// Where X and Z are both needed next, a change of frame would soon need another: split.
%p = ppm.prepare zero
%q = ppm.prepare plus
%yy = ppm.measure "YY" (%p, %q)
%xz = ppm.measure "XZ" (%p, %q)
%zx = ppm.measure "ZX" (%p, %q)
ppm.output "m" %yy
ppm.output "n" %xz
// CHECK:      %[[A:.*]] = ppm.prepare zero ancilla
// CHECK-NEXT: %[[X:.*]] = ppm.measure "XXX" (%p, %q, %[[A]])
// CHECK-NEXT: %[[Z:.*]] = ppm.measure "ZZX" (%p, %q, %[[A]])
// CHECK-NEXT: %xz = ppm.measure "XZ" (%p, %q)
// CHECK-NEXT: %zx = ppm.measure "ZX" (%p, %q)
// CHECK-NEXT: %[[END:.*]] = ppm.readout Z %[[A]]
// CHECK-NEXT: %[[M:.*]] = ppm.parity %[[X]], %[[Z]] flip
// CHECK-NEXT: ppm.output "m" %[[M]]
// CHECK-NEXT: %[[N:.*]] = ppm.parity %[[END]], %xz
// CHECK-NEXT: ppm.output "n" %[[N]]

// -----

// A Y on one qubit, in a correction or in a readout needs no merge, and stays.
%u = ppm.prepare zero
%v = ppm.prepare plus
%single = ppm.measure "Y" (%u)
ppm.correct "YY" (%u, %v) if %single
%joint = ppm.measure "XZ" (%u, %v)
%last = ppm.readout Y %v
// CHECK:      %v = ppm.prepare plus
// CHECK-NEXT: %single = ppm.measure "Y" (%u)
// CHECK-NEXT: ppm.correct "YY" (%u, %v) if %single
// CHECK-NEXT: %joint = ppm.measure "XZ" (%u, %v)
// CHECK-NEXT: %last = ppm.readout Y %v
