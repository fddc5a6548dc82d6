// RUN: circls-opt %s --split-input-file -p choose-frames | filecheck %s

// Each qubit gives up the letter that it does not need.
%a = ppm.prepare zero
%b = ppm.prepare plus absorbed "H"
%m = ppm.measure "-YY" (%a, %b)
ppm.correct "XZ" (%a, %b) if %m
%n = ppm.measure "ZX" (%a, %b)
%r = ppm.readout Y %a

// CHECK:      %a = ppm.prepare plus absorbed "C_XYZ"
// CHECK-NEXT: %b = ppm.prepare zero absorbed "S"
// CHECK-NEXT: %m = ppm.measure "-ZX" (%a, %b)
// CHECK-NEXT: ppm.correct "YY" (%a, %b) if %m
// CHECK-NEXT: %n = ppm.measure "XZ" (%a, %b)
// CHECK-NEXT: %r = ppm.readout Z %a

// -----

// A birth in Y costs less than a Y letter in a merge.
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "XZ" (%a, %b)
%n = ppm.measure "YZ" (%a, %b)

// CHECK:      %a = ppm.prepare y absorbed "C_ZYX"
// CHECK-NEXT: %b = ppm.prepare zero{{$}}
// CHECK-NEXT: %m = ppm.measure "ZZ" (%a, %b)
// CHECK-NEXT: %n = ppm.measure "XZ" (%a, %b)

// -----

// No change: a magic state, a qubit under a gate, and one whose only Y is its readout.
%t = ppm.prepare y magic
%a = ppm.prepare zero
%b = ppm.prepare zero
ppm.gate "H" (%a)
%m = ppm.measure "YYX" (%t, %a, %b)
%r = ppm.readout Y %b

// CHECK:      %t = ppm.prepare y magic{{$}}
// CHECK-NEXT: %a = ppm.prepare zero{{$}}
// CHECK-NEXT: %b = ppm.prepare zero{{$}}
// CHECK:      %m = ppm.measure "YYX" (%t, %a, %b)
// CHECK-NEXT: %r = ppm.readout Y %b
