// RUN: circls-opt %s --split-input-file --verify-diagnostics | filecheck %s

// CHECK: invalid.mlir:4:{{[0-9]+}}: {{.*}}'ppm.prepare' absorbed 'CX', which is no one-qubit Clifford
%a = ppm.prepare zero absorbed "CX"

// -----

// CHECK: 'ppm.prepare' prepares |T>, which is always a magic state
%a = ppm.prepare t ancilla

// -----

// CHECK: 'ppm.prepare' prepares |T>, which is always a magic state that absorbed nothing
%a = ppm.prepare t absorbed "H"

// -----

// CHECK: 'ppm.gate' uses a value that no earlier op defines
ppm.gate "H" (%a)
%a = ppm.prepare zero

// -----

// CHECK: 'ppm.gate' uses a qubit after its readout
%a = ppm.prepare zero
%r = ppm.readout Z %a
ppm.gate "H" (%a)

// -----

// CHECK: 'ppm.readout' uses a qubit after its readout
%a = ppm.prepare zero
%r = ppm.readout Z %a
%s = ppm.readout Z %a

// -----

// CHECK: 'ppm.output' writes the output 'c' a second time
%m = ppm.parity none
ppm.output "c" %m
ppm.output "c" %m

// -----

// CHECK: 'ppm.gate' names 'T', which is no Clifford gate
%a = ppm.prepare zero
ppm.gate "T" (%a)

// -----

// CHECK: 'ppm.gate' names 'M', which is no Clifford gate
%a = ppm.prepare zero
ppm.gate "M" (%a)

// -----

// CHECK: 'ppm.gate' gives 1 qubits to CX, which takes 2
%a = ppm.prepare zero
ppm.gate "CX" (%a)

// -----

// CHECK: 'ppm.gate' names one operand twice
%a = ppm.prepare zero
ppm.gate "CX" (%a, %a)

// -----

// CHECK: 'ppm.measure' needs at least one operand
%m = ppm.measure "" ()

// -----

// CHECK: 'ppm.measure' has 3 Pauli letters for 2 operands
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "-XXX" (%a, %b)

// -----

// CHECK: 'ppm.measure' names one operand twice
%a = ppm.prepare zero
%m = ppm.measure "XZ" (%a, %a)

// -----

// CHECK: 'ppm.rotate' has the letter 'I', but takes one of X, Y, Z
%a = ppm.prepare zero
%b = ppm.prepare zero
ppm.rotate "XI" (%a, %b) by 1

// -----

// CHECK: 'ppm.correct' has 2 Pauli letters for 1 operands
%a = ppm.prepare zero
%m = ppm.parity none
ppm.correct "XX" (%a) if %m

// -----

// CHECK: 'ppm.readout' has the basis 'XY', but takes one of X, Y, Z
%a = ppm.prepare zero
%r = "ppm.readout"(%a) <{basis = "XY"}> : (!ppm.qubit) -> !ppm.bit

// -----

// CHECK: 'ppm.idle' asks for 0 rounds, but takes 1 to 10000
%a = ppm.prepare zero
ppm.idle %a rounds 0

// -----

// CHECK: 'ppm.idle' asks for 10001 rounds
%a = ppm.prepare zero
ppm.idle %a rounds 10001

// -----

// CHECK: 'builtin.unrealized_conversion_cast' is not a CircLS op
%a = builtin.unrealized_conversion_cast to !ppm.qubit

// -----

// CHECK: expected a state: one of zero, one, plus, minus, y, minus_y, t
%a = ppm.prepare up

// -----

// CHECK: expected a basis: one of X, Y, Z
%a = ppm.prepare zero
%r = ppm.readout W %a

// -----

%t = ppm.prepare t
%m = ppm.parity none
ppm.fixup "-ZZ" (%t) if %m
// CHECK: 'ppm.fixup' has 2 Pauli letters for 1 operands
