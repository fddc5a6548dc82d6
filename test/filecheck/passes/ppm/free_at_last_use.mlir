// RUN: circls-opt %s -p free-at-last-use | filecheck %s
// RUN: circls-opt %s -p 'free-at-last-use{keep="q[0],c[0]"}' | filecheck %s --check-prefix=KEEP

// A Y readout would cut the batch in two, and %c has to wait for its correction.
%a = ppm.prepare zero as "q[0]"
%b = ppm.prepare zero
%c = ppm.prepare zero
%d = ppm.prepare zero
%e = ppm.prepare zero
%ab = ppm.measure "XX" (%a, %b) batch 0
%cd = ppm.measure "XX" (%c, %d) batch 0
%de = ppm.measure "ZZ" (%d, %e)
ppm.correct "X" (%c) if %de
%ra = ppm.readout Y %a
%rb = ppm.readout Z %b
%rc = ppm.readout Z %c
%rd = ppm.readout Z %d
%sum = ppm.parity %rb, %de
ppm.output "c[0]" %sum

// CHECK:      %ab = ppm.measure
// CHECK-NEXT: %cd = ppm.measure
// CHECK-NEXT: %ra = ppm.readout
// CHECK-NEXT: %rb = ppm.readout
// CHECK-NEXT: %de = ppm.measure
// CHECK-NEXT: %rd = ppm.readout
// CHECK-NEXT: ppm.correct
// CHECK-NEXT: %rc = ppm.readout

// KEEP:      %cd = ppm.measure
// KEEP-NEXT: %de = ppm.measure
// KEEP-NEXT: %rd = ppm.readout
// KEEP-NEXT: ppm.correct
// KEEP-NEXT: %rc = ppm.readout
// KEEP-NEXT: %ra = ppm.readout
// KEEP-NEXT: %rb = ppm.readout
