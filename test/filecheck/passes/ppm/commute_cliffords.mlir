// RUN: circls-opt %s --split-input-file -p commute-cliffords | filecheck %s
// RUN: circls-opt %s --split-input-file -p 'commute-cliffords{absorb=false}' | filecheck %s --check-prefix=KEEP

// A leading H is absorbed. The second readout spreads over both qubits, so neither ends one.
%a = ppm.prepare zero
%b = ppm.prepare zero
ppm.gate "H" (%a)
ppm.gate "CX" (%a, %b)
%r = ppm.readout Z %a
%s = ppm.readout Z %b
// CHECK:      %a = ppm.prepare plus absorbed "H"
// CHECK-NEXT: %b = ppm.prepare zero
// CHECK-NEXT: %r = ppm.measure "Z" (%a)
// CHECK-NEXT: %s = ppm.measure "ZZ" (%a, %b)
// KEEP:      %a = ppm.prepare zero{{$}}
// KEEP-NEXT: %b = ppm.prepare zero
// KEEP-NEXT: %r = ppm.measure "X" (%a)
// KEEP-NEXT: %s = ppm.measure "XZ" (%a, %b)

// -----

// Absorbing stops short of |Y>, and a sign becomes a flip.
%a = ppm.prepare zero
ppm.gate "H" (%a)
ppm.rotate "Z" (%a) by 2
%r = ppm.readout X %a
ppm.output "r" %r
// CHECK:      %a = ppm.prepare plus absorbed "H"
// CHECK-NEXT: %[[RAW:.*]] = ppm.readout Y %a
// CHECK-NEXT: %[[R:.*]] = ppm.parity %[[RAW]] flip
// CHECK-NEXT: ppm.output "r" %[[R]]

// -----

// A magic state absorbs nothing. An odd rotation keeps its sign, and a correction needs none.
%t = ppm.prepare t magic
ppm.gate "X" (%t)
ppm.rotate "Z" (%t) by 1
ppm.gate "H" (%t)
%m = ppm.measure "Z" (%t)
ppm.correct "X" (%t) if %m
// CHECK:      %t = ppm.prepare t magic
// CHECK-NEXT: ppm.rotate "-Z" (%t) by 1
// CHECK-NEXT: %m = ppm.measure "X" (%t)
// CHECK-NEXT: ppm.correct "Z" (%t) if %m

// -----

// Without Cliffords, nothing changes.
%a = ppm.prepare y
%b = ppm.prepare plus
%m = ppm.measure "ZX" (%a, %b) batch 1
ppm.idle %a rounds 4
%r = ppm.readout X %a
// CHECK:      %a = ppm.prepare y
// CHECK-NEXT: %b = ppm.prepare plus
// CHECK-NEXT: %m = ppm.measure "ZX" (%a, %b) batch 1
// CHECK-NEXT: ppm.idle %a rounds 4
// CHECK-NEXT: %r = ppm.readout X %a
