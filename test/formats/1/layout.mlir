builtin.module attributes {circls.format = 1 : i64} {
  layout.floor {
    layout.step
    %a = layout.birth plus as "a" absorbed "H" at (0, 0) x_sides north_south parity 0
    %b = layout.birth zero as "b" at (2, 0) x_sides north_south parity 1
    %c = layout.birth plus ancilla at (1, 1) x_sides north_south parity 0
    %d = layout.birth plus at (1, -1) x_sides north_south parity 1
    %y = layout.birth y magic at (3, 0) x_sides north_south parity 0
    %m = layout.merge "ZZXX" (%a, %b, %c, %d) sides [east, west, south, north] path [(1, 0)]
    layout.idle %b rounds 4
    layout.step
    %n = layout.merge "ZZ" (%b, %y) sides [east, west]
    layout.correct "X" (%a) if %m
    %rc = layout.readout X %c
    %rd = layout.readout X %d
    layout.step
    %e = layout.rotate %a via north
    %ry = layout.readout Y %y
    layout.step
    %ra = layout.readout Z %e
    %rb = layout.readout Z %b
    %p = ppm.parity %ra, %rc flip
    ppm.output "p" %p
    ppm.output "b" %rb
    ppm.output "n" %n
    ppm.output "y" %ry
  }
}
