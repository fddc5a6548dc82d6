builtin.module attributes {circls.format = 1 : i64} {
  surface.circuit distance 3 {
    surface.step rounds 4
    %a = surface.prepare plus as "a" absorbed "H" at (0, 0) x_sides north_south parity 0 order ordinary
    %b = surface.prepare zero as "b" at (2, 0) x_sides north_south parity 1 order ordinary
    %c = surface.prepare plus ancilla at (1, 1) x_sides north_south parity 0 order ordinary
    %d = surface.prepare plus at (1, -1) x_sides north_south parity 1 order ordinary
    %y = surface.prepare y magic at (3, 0) x_sides north_south parity 0 order ordinary
    %0 = surface.seam %a wall [
      measuring (6, 0) "ZX__",
      stable (6, 2) "XZXZ",
      measuring (6, 4) "ZXZX"
    ]
    %1 = surface.seam %b stretched_wall [
      (-1, 1) -> (0, 2) -> (1, 1),
      (-1, 3) -> (0, 4) -> (1, 3),
      (-1, 5) -> (0, 6) -> (1, 5)
    ]
    %2 = surface.seam %c stretched [
      (1, -1) -> (2, 0) -> (1, 1),
      (3, -1) -> (4, 0) -> (3, 1),
      (5, -1) -> (6, 0) -> (5, 1)
    ]
    %3 = surface.seam %d plain [
      measuring (0, 6) "_X_X",
      stable (2, 6) "ZZZZ",
      measuring (4, 6) "XXXX"
    ]
    %m = surface.merge "ZZXX" (%0, %1, %2, %3) sides [east, west, south, north] path [(1, 0)] order diagonal basis X parity 1 tile (1, 0) [
      measuring (0, 2) "XXXX",
      stable (0, 4) "ZZZZ",
      measuring (0, 6) "_XXX",
      measuring (2, 0) "XXXX",
      stable (2, 2) "ZZZZ",
      measuring (2, 4) "XXXX",
      stable (2, 6) "ZZZZ",
      stable (4, 0) "ZZZZ",
      measuring (4, 2) "XXXX",
      stable (4, 4) "ZZZZ",
      measuring (4, 6) "XXXX",
      measuring (6, 0) "XXX_",
      stable (6, 2) "ZZZZ",
      measuring (6, 4) "XXXX"
    ]
    surface.idle %b rounds 4
    surface.step rounds 3
    %4 = surface.seam %b plain [
      measuring (6, 2) "ZZZZ",
      stable (6, 4) "XXXX",
      measuring (6, 6) "__ZZ"
    ]
    %5 = surface.seam %y stretched [
      (-1, 1) -> (0, 2) -> (1, 1),
      (-1, 3) -> (0, 4) -> (1, 3),
      (-1, 5) -> (0, 6) -> (1, 5)
    ]
    %n = surface.merge "ZZ" (%4, %5) sides [east, west] order diagonal basis Z parity 0
    surface.correct "X" (%a) if %m
    %rc = surface.readout X %c
    %rd = surface.readout X %d
    surface.step rounds 9
    %e = surface.rotate %a via north
    %ry = surface.readout Y %y
    surface.step rounds 1
    %ra = surface.readout Z %e
    %rb = surface.readout Z %b
    %p = ppm.parity %ra, %rc flip
    ppm.output "p" %p
    ppm.output "b" %rb
    ppm.output "n" %n
    ppm.output "y" %ry
  }
}
