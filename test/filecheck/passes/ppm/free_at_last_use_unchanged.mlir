// RUN: circls-opt %s -p free-at-last-use | filecheck %s

// No change: a readout passes neither an idle nor a measurement of its own qubit.
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "XX" (%a, %b)
%r = ppm.readout Z %a
ppm.idle %b rounds 2
%s = ppm.readout Z %b
// CHECK:      %m = ppm.measure
// CHECK-NEXT: %r = ppm.readout
// CHECK-NEXT: ppm.idle
// CHECK-NEXT: %s = ppm.readout
