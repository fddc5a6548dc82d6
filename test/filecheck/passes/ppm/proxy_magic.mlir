// RUN: circls-opt %s --split-input-file --verify-diagnostics -p proxy-magic 2> %t | filecheck %s
// RUN: filecheck %s --check-prefix=NOTICE < %t

// NOTICE:     the proxy |Y> stands in for each |T> state
// NOTICE-NOT: proxy |Y>
%a = ppm.prepare plus
%t = ppm.prepare t magic
%m = ppm.measure "ZZ" (%a, %t)
ppm.fixup "-Z" (%t) if %m
// CHECK:      %t = ppm.prepare y magic
// CHECK-NEXT: %m = ppm.measure "ZZ" (%a, %t)
// CHECK-NEXT: ppm.correct "Z" (%t) if %m

// -----

// Without |T>, nothing changes and there is no notice.
%a = ppm.prepare plus ancilla
// CHECK:      %a = ppm.prepare plus ancilla
// CHECK-NEXT: }

// -----

%a = ppm.prepare plus
%m = ppm.measure "Z" (%a)
ppm.fixup "Z" (%a) if %m
// CHECK: 'ppm.fixup' has no proxy

// -----

%t = ppm.prepare t magic
%m = ppm.measure "Z" (%t)
ppm.fixup "X" (%t) if %m
// CHECK: 'ppm.fixup' has no proxy
