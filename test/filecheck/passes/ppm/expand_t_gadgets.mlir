// RUN: circls-opt %s --split-input-file -p expand-t-gadgets | filecheck %s

// T about a product.
%a = ppm.prepare zero
%b = ppm.prepare plus
ppm.rotate "XZ" (%a, %b) by 1
// CHECK:      %magic = ppm.prepare t magic
// CHECK-NEXT: %[[A:.*]] = ppm.measure "XZZ" (%a, %b, %magic)
// CHECK-NEXT: ppm.fixup "-Z" (%magic) if %[[A]]
// CHECK-NEXT: %[[B:.*]] = ppm.readout X %magic
// CHECK-NEXT: ppm.correct "XZ" (%a, %b) if %[[B]]

// -----

// T† needs its fix-up on the other result.
%a = ppm.prepare plus
ppm.rotate "Z" (%a) by -1
// CHECK:      %[[A:.*]] = ppm.measure "ZZ" (%a, %magic)
// CHECK-NEXT: %[[NOT:.*]] = ppm.parity %[[A]] flip
// CHECK-NEXT: ppm.fixup "-Z" (%magic) if %[[NOT]]
// CHECK-NEXT: ppm.readout X %magic

// -----

// ST is one gadget too, and leaves no Clifford behind.
%a = ppm.prepare plus
ppm.rotate "Z" (%a) by 3
// CHECK:      %[[A:.*]] = ppm.measure "ZZ" (%a, %magic)
// CHECK-NEXT: ppm.fixup "-Z" (%magic) if %[[A]]
// CHECK-NEXT: %[[B:.*]] = ppm.readout Y %magic
// CHECK-NEXT: %[[C:.*]] = ppm.parity %[[A]], %[[B]] flip
// CHECK-NEXT: ppm.correct "Z" (%a) if %[[C]]
// CHECK-NEXT: }

// -----

// A Clifford rotation stays.
%a = ppm.prepare plus
ppm.rotate "Z" (%a) by 2
// CHECK:      %a = ppm.prepare plus
// CHECK-NEXT: ppm.rotate "Z" (%a) by 2
// CHECK-NEXT: }
