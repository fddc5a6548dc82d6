// RUN: circls-opt %s --split-input-file -p init-at-first-use | filecheck %s

// The CNOT of the paper's section 3.1: the control is born for the second measurement.
%control = ppm.prepare zero
%target = ppm.prepare zero
%ancilla = ppm.prepare zero
%xx = ppm.measure "XX" (%ancilla, %target)
%zz = ppm.measure "ZZ" (%control, %ancilla)
%x = ppm.readout X %ancilla
// CHECK:      %target = ppm.prepare
// CHECK-NEXT: %ancilla = ppm.prepare
// CHECK-NEXT: %xx = ppm.measure
// CHECK-NEXT: %control = ppm.prepare
// CHECK-NEXT: %zz = ppm.measure

// -----

// Nothing moves into a batch or past an idle of its own qubit.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%d = ppm.prepare zero
%ab = ppm.measure "ZZ" (%a, %b) batch 0
%cd = ppm.measure "ZZ" (%c, %d) batch 0
%e = ppm.prepare zero
ppm.idle %e rounds 2
%r = ppm.readout Z %e
// CHECK:      %d = ppm.prepare
// CHECK-NEXT: %ab = ppm.measure
// CHECK-NEXT: %cd = ppm.measure
// CHECK-NEXT: %e = ppm.prepare
// CHECK-NEXT: ppm.idle

// -----

// No change: each qubit is already prepared just before its first use.
%early = ppm.prepare zero
ppm.gate "H" (%early)
%late = ppm.prepare zero
%m = ppm.measure "ZZ" (%early, %late)
// CHECK:      %early = ppm.prepare
// CHECK-NEXT: ppm.gate
// CHECK-NEXT: %late = ppm.prepare
// CHECK-NEXT: %m = ppm.measure
