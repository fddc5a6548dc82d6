// RUN: circls-opt %s --split-input-file -p batch | filecheck %s

// As in the paper's figure of the stages, Z1 Z5 runs together with X3 X4.
%q1 = ppm.prepare zero
%q2 = ppm.prepare zero
%q3 = ppm.prepare zero
%q4 = ppm.prepare zero
%q5 = ppm.prepare zero
%x12 = ppm.measure "XX" (%q1, %q2)
%z15 = ppm.measure "ZZ" (%q1, %q5)
%x34 = ppm.measure "XX" (%q3, %q4)
// CHECK:      %x12 = ppm.measure "XX" (%q1, %q2){{$}}
// CHECK-NEXT: %z15 = ppm.measure "ZZ" (%q1, %q5) batch 0
// CHECK-NEXT: %x34 = ppm.measure "XX" (%q3, %q4) batch 0

// -----

// A commuting chain takes two steps.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%d = ppm.prepare zero
%e = ppm.prepare zero
%ab = ppm.measure "ZZ" (%a, %b)
%bc = ppm.measure "ZZ" (%b, %c)
%cd = ppm.measure "ZZ" (%c, %d)
%de = ppm.measure "ZZ" (%d, %e)
// CHECK:      %ab = {{.*}} batch 0
// CHECK-NEXT: %cd = {{.*}} batch 0
// CHECK-NEXT: %bc = {{.*}} batch 1
// CHECK-NEXT: %de = {{.*}} batch 1

// -----

// A measurement shares no step with one that controls it, nor with one across an idle.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%d = ppm.prepare zero
%cause = ppm.measure "ZZ" (%a, %b) batch 7
ppm.correct "X" (%c) if %cause
%effect = ppm.measure "ZZ" (%c, %d) batch 7
ppm.idle %c rounds 2
%late = ppm.measure "ZZ" (%a, %b)
// CHECK:      %cause = ppm.measure "ZZ" (%a, %b){{$}}
// CHECK-NEXT: ppm.correct
// CHECK-NEXT: %effect = ppm.measure "ZZ" (%c, %d){{$}}
// CHECK-NEXT: ppm.idle
// CHECK-NEXT: %late = ppm.measure "ZZ" (%a, %b){{$}}
