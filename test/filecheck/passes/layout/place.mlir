// RUN: circls-opt %s --split-input-file -p 'place{starts=row moves=false orient=false}' | filecheck %s

// Patches fill the odd-odd floor row by row, and live from their first step to their last.
%a = ppm.prepare zero as "q[0]"
%b = ppm.prepare plus
%m = ppm.measure "ZX" (%a, %b)
%c = ppm.prepare minus ancilla
%r = ppm.readout X %b
ppm.correct "-Y" (%c) if %r
%n = ppm.measure "ZZ" (%a, %c)
%s = ppm.readout Z %a
%t = ppm.readout X %c
%p = ppm.parity %m, %n flip
ppm.output "p" %p

// CHECK:      layout.floor {
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %a = layout.birth zero as "q[0]" at (1, 1) x_sides east_west parity 0
// CHECK-NEXT:   %b = layout.birth plus at (3, 1)
// CHECK-NEXT:   %m = layout.merge "ZX" (%a, %b){{$}}
// CHECK-NEXT:   %r = layout.readout X %b
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %c = layout.birth minus ancilla at (1, 3)
// CHECK-NEXT:   layout.correct "Y" (%c) if %r
// CHECK-NEXT:   %n = layout.merge "ZZ" (%a, %c)
// CHECK-NEXT:   %s = layout.readout Z %a
// CHECK-NEXT:   %t = layout.readout X %c
// CHECK-NEXT:   %p = ppm.parity %m, %n flip
// CHECK-NEXT:   ppm.output "p" %p
// CHECK-NEXT: }

// -----

// A batch shares a step, unless it needs both letters of a patch. So do idles on different qubits.
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "ZZ" (%a, %b) batch 0
%c = ppm.prepare zero
%n = ppm.measure "ZX" (%b, %c) batch 0
%o = ppm.measure "XX" (%a, %b) batch 0
%p = ppm.measure "XX" (%a, %b) batch 1
ppm.idle %a rounds 4
ppm.idle %b rounds 5
ppm.idle %a rounds 6
%r = ppm.readout Z %a
%s = ppm.readout Z %b
%t = ppm.readout Z %c

// CHECK:        %m = layout.merge
// CHECK-NEXT:   %c = layout.birth
// CHECK-NEXT:   %n = layout.merge
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %o = layout.merge
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %p = layout.merge
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   layout.idle %a rounds 4
// CHECK-NEXT:   layout.idle %b rounds 5
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   layout.idle %a rounds 6
// CHECK-NEXT:   %r = layout.readout

// -----

// A birth in Y comes a step earlier and a readout in Y a step later. Outputs keep their order.
%a = ppm.prepare zero
%y = ppm.prepare y magic
%m = ppm.measure "ZZ" (%a, %y)
%r = ppm.readout Y %a
ppm.output "first" %r
%s = ppm.readout X %y
ppm.output "second" %s

// CHECK:      layout.floor {
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %y = layout.birth y magic
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %a = layout.birth zero
// CHECK-NEXT:   %m = layout.merge
// CHECK-NEXT:   %s = layout.readout X %y
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %r = layout.readout Y %a
// CHECK-NEXT:   ppm.output "first" %r
// CHECK-NEXT:   ppm.output "second" %s

// -----

// Without a measurement there is one step.
%a = ppm.prepare zero
%r = ppm.readout Z %a
%b = ppm.prepare plus
%s = ppm.readout Z %b

// CHECK:      layout.floor {
// CHECK-NEXT:   layout.step
// CHECK-NEXT:   %a = layout.birth
// CHECK-NEXT:   %r = layout.readout
// CHECK-NEXT:   %b = layout.birth
// CHECK-NEXT:   %s = layout.readout
// CHECK-NEXT: }
