// RUN: circls-opt %s --split-input-file -p place,route | filecheck %s
// RUN: circls-opt %s --split-input-file -p 'place{starts=row,bfs moves=false judge=false}' | filecheck %s --check-prefix=BFS
// RUN: circls-opt %s --split-input-file --verify-diagnostics -p 'place{starts=spiral}' | filecheck %s --check-prefix=BAD

// Row order would put both pairs on diagonals. Mapped and turned, each needs one path tile.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%d = ppm.prepare zero
%m = ppm.measure "ZX" (%a, %d)
%n = ppm.measure "ZZ" (%b, %c)
%r = ppm.readout Z %a
%s = ppm.readout Z %b
%t = ppm.readout Z %c
%u = ppm.readout Z %d

// CHECK: layout.merge "ZX" (%a, %d) {{.*}} path [({{[0-9]+, [0-9]+}})]
// CHECK: layout.merge "ZZ" (%b, %c) {{.*}} path [({{[0-9]+, [0-9]+}})]

// BFS:      %a = layout.birth zero at ({{[13]}}, 1) x_sides north_south
// BFS-NEXT: %b = layout.birth zero at ({{[13]}}, 3) x_sides north_south
// BFS-NEXT: %c = layout.birth zero at ({{[13]}}, 3) x_sides north_south
// BFS-NEXT: %d = layout.birth zero at ({{[13]}}, 1) x_sides east_west

// BAD: pass 'place' has no start 'spiral'; choose from row, bfs, hilbert, spectral, qap

// -----

// Without a merge nothing is moved or turned.
%a = ppm.prepare zero
%b = ppm.prepare zero
%c = ppm.prepare zero
%r = ppm.readout Z %a
%s = ppm.readout Z %b
%t = ppm.readout Z %c

// CHECK:      %a = layout.birth zero at (1, 1) x_sides east_west
// CHECK-NEXT: %b = layout.birth zero at (3, 1) x_sides east_west
// CHECK-NEXT: %c = layout.birth zero at (1, 3) x_sides east_west
