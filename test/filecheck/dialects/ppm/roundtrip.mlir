// RUN: circls-opt %s --split-input-file | filecheck %s
// RUN: circls-opt %s --split-input-file --print-op-generic > %t
// RUN: filecheck %s --check-prefix=GENERIC < %t
// RUN: circls-opt %t --split-input-file | filecheck %s

%a = ppm.prepare zero
%b = ppm.prepare plus as "q[1]" absorbed "H"
%c = ppm.prepare one input
%d = ppm.prepare minus ancilla
%e = ppm.prepare y magic as "a \22quoted\22 name"
%f = ppm.prepare minus_y
%t = ppm.prepare t
ppm.gate "H" (%a)
ppm.gate "CX" (%a, %b)
ppm.rotate "-ZY" (%a, %b) by -1
%m = ppm.measure "XYZ" (%a, %b, %t)
%n = ppm.measure "-ZZ" (%c, %d) batch 0
ppm.correct "XZ" (%a, %b) if %m
ppm.fixup "-Z" (%t) if %m
ppm.idle %a rounds 30
%x = ppm.readout X %a
%y = ppm.readout Y %b
%z = ppm.readout Z %c
%zero = ppm.parity none
%one = ppm.parity none flip
%p = ppm.parity %m, %n, %x flip
ppm.output "c[0]" %p

// CHECK:      %a = ppm.prepare zero
// CHECK-NEXT: %b = ppm.prepare plus as "q[1]" absorbed "H"
// CHECK-NEXT: %c = ppm.prepare one
// CHECK-NEXT: %d = ppm.prepare minus ancilla
// CHECK-NEXT: %e = ppm.prepare y magic as "a \{{.+}}quoted\{{.+}} name"
// CHECK-NEXT: %f = ppm.prepare minus_y
// CHECK-NEXT: %t = ppm.prepare t magic
// CHECK-NEXT: ppm.gate "H" (%a)
// CHECK-NEXT: ppm.gate "CX" (%a, %b)
// CHECK-NEXT: ppm.rotate "-ZY" (%a, %b) by -1
// CHECK-NEXT: %m = ppm.measure "XYZ" (%a, %b, %t)
// CHECK-NEXT: %n = ppm.measure "-ZZ" (%c, %d) batch 0
// CHECK-NEXT: ppm.correct "XZ" (%a, %b) if %m
// CHECK-NEXT: ppm.fixup "-Z" (%t) if %m
// CHECK-NEXT: ppm.idle %a rounds 30
// CHECK-NEXT: %x = ppm.readout X %a
// CHECK-NEXT: %y = ppm.readout Y %b
// CHECK-NEXT: %z = ppm.readout Z %c
// CHECK-NEXT: %zero = ppm.parity none
// CHECK-NEXT: %one = ppm.parity none flip
// CHECK-NEXT: %p = ppm.parity %m, %n, %x flip
// CHECK-NEXT: ppm.output "c[0]" %p

// GENERIC: %b = "ppm.prepare"() <{preparation = #ppm.preparation<plus as "q[1]" absorbed "H">}> : () -> !ppm.qubit
// GENERIC: "ppm.gate"(%a, %b) <{gate = "CX"}>
// GENERIC: "ppm.rotate"(%a, %b) <{pauli = "-ZY", eighths = #builtin.int<-1>}>
// GENERIC: %n = "ppm.measure"(%c, %d) <{pauli = "-ZZ", batch = #builtin.int<0>}> : (!ppm.qubit, !ppm.qubit) -> !ppm.bit
// GENERIC: "ppm.correct"(%m, %a, %b) <{pauli = "XZ"}>
// GENERIC: "ppm.idle"(%a) <{rounds = #builtin.int<30>}>
// GENERIC: %x = "ppm.readout"(%a) <{basis = "X"}>
// GENERIC: %p = "ppm.parity"(%m, %n, %x) <{flip}>
// GENERIC: "ppm.output"(%p) <{label = "c[0]"}>
