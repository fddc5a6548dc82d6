// RUN: circls-opt %s --verify-diagnostics -p remove-y-factors | filecheck %s

%a = ppm.prepare zero
%b = ppm.prepare plus
%m = ppm.measure "YZ" (%a, %b)
ppm.gate "H" (%a)
// CHECK: 'ppm.gate' would block the corrections of 'remove-y-factors'; first run
