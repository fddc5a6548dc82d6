// RUN: circls-opt %s --split-input-file --verify-diagnostics -p read-out-early | filecheck %s

// Products of readouts need no merge.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%m = ppm.measure "XZ" (%a, %b)
%n = ppm.measure "ZX" (%b, %c)
ppm.output "m" %m
ppm.output "n" %n

// CHECK:      %c = ppm.prepare zero
// CHECK-NEXT: [[A:%\w+]] = ppm.readout X %a
// CHECK-NEXT: [[B:%\w+]] = ppm.readout Z %b
// CHECK-NEXT: [[C:%\w+]] = ppm.readout X %c
// CHECK-NEXT: %m = ppm.parity [[A]], [[B]]{{$}}
// CHECK-NEXT: %n = ppm.parity [[B]], [[C]]{{$}}

// -----

// The heavy product is left to the readouts, and the star becomes a chain.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%hub = ppm.prepare zero
%ah = ppm.measure "XX" (%a, %hub)
%bh = ppm.measure "XX" (%b, %hub)
%ch = ppm.measure "XX" (%c, %hub)
%all = ppm.measure "ZZZZ" (%a, %b, %c, %hub)
ppm.output "ah" %ah
ppm.output "bh" %bh
ppm.output "ch" %ch
ppm.output "all" %all

// CHECK:      %hub = ppm.prepare zero
// CHECK-NEXT: [[AB:%\w+]] = ppm.measure "XX" (%a, %b)
// CHECK-NEXT: [[BC:%\w+]] = ppm.measure "XX" (%b, %c)
// CHECK-NEXT: %ch = ppm.measure "XX" (%c, %hub)
// CHECK-NEXT: ppm.readout Z %a
// CHECK:      %ah = ppm.parity [[AB]], [[BC]], %ch{{$}}

// -----

// YY is minus the product of XX and ZZ.
%a = ppm.prepare zero
%b = ppm.prepare zero
%xx = ppm.measure "XX" (%a, %b)
%yy = ppm.measure "YY" (%a, %b)
ppm.output "xx" %xx
ppm.output "yy" %yy

// CHECK:      %xx = ppm.measure "XX" (%a, %b)
// CHECK-NEXT: [[A:%\w+]] = ppm.readout Z %a
// CHECK-NEXT: [[B:%\w+]] = ppm.readout Z %b
// CHECK-NEXT: %yy = ppm.parity [[A]], [[B]], %xx flip

// -----

// A control leaves its gadgets. A gadget on the control alone still measures its magic state.
%control = ppm.prepare zero
%target = ppm.prepare plus
%t = ppm.prepare y magic
%u = ppm.prepare y magic
%joint = ppm.measure "ZZZ" (%control, %target, %t)
%alone = ppm.measure "ZZ" (%control, %u)
%unused = ppm.readout X %u
%rt = ppm.readout X %t
%rc = ppm.readout Z %control
%r = ppm.readout X %target
%p = ppm.parity %joint, %rt, %r
ppm.output "control" %rc
ppm.output "target" %p

// CHECK:      %u = ppm.prepare y magic
// CHECK-NEXT: [[M:%\w+]] = ppm.measure "ZZ" (%target, %t)
// CHECK-NEXT: %rc = ppm.readout Z %control
// CHECK-NEXT: %r = ppm.readout X %target
// CHECK-NEXT: %rt = ppm.readout X %t
// CHECK-NEXT: ppm.readout Z %u
// CHECK-NEXT: %joint = ppm.parity [[M]], %rc{{$}}

// -----

// ZZZ commutes with XX, so it goes last, where %a has been read out.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%m = ppm.measure "ZZZ" (%a, %b, %c)
%n = ppm.measure "XX" (%a, %b)
%ra = ppm.readout Z %a
%rb = ppm.readout X %b
%rc = ppm.readout X %c
%p = ppm.parity %m, %n, %ra, %rb, %rc
ppm.output "p" %p

// CHECK:      %n = ppm.measure "XX" (%a, %b)
// CHECK-NEXT: ppm.measure "ZZ" (%b, %c)
// CHECK-NEXT: %ra = ppm.readout Z %a

// -----

// No change: the readouts have another letter, and it does not help that ZZ is known on |00>.
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "ZZ" (%a, %b)
%ra = ppm.readout X %a
%rb = ppm.readout X %b
%p = ppm.parity %m, %ra, %rb
ppm.output "p" %p

// CHECK:      %m = ppm.measure "ZZ" (%a, %b)
// CHECK-NEXT: %ra = ppm.readout X %a
// CHECK-NEXT: %rb = ppm.readout X %b
// CHECK-NEXT: %p = ppm.parity %m, %ra, %rb

// -----

// No change: a measurement does not cross an idle.
%a = ppm.prepare zero
%b = ppm.prepare zero
%m = ppm.measure "ZZ" (%a, %b)
ppm.idle %a rounds 5
ppm.idle %b rounds 5
ppm.output "m" %m

// CHECK:      %m = ppm.measure "ZZ" (%a, %b)
// CHECK-NEXT: ppm.idle %a rounds 5
// CHECK-NEXT: ppm.idle %b rounds 5

// -----

%a = ppm.prepare zero
ppm.rotate "X" (%a) by 1

// CHECK: must be gone before 'read-out-early': run commute-cliffords
