builtin.module attributes {circls.format = 1 : i64} {
  %a = ppm.prepare zero as "a"
  %b = ppm.prepare plus as "b" absorbed "H"
  %c = ppm.prepare one as "c"
  %t = ppm.prepare t magic
  ppm.gate "CX" (%b, %a)
  ppm.rotate "ZZ" (%a, %c) by 1
  %m = ppm.measure "ZZ" (%b, %t)
  ppm.fixup "-Z" (%t) if %m
  %r = ppm.readout X %t
  ppm.correct "Z" (%b) if %r
  ppm.idle %c rounds 4
  %n = ppm.measure "-XYZ" (%a, %b, %c)
  %x = ppm.measure "ZZ" (%a, %b)
  %y = ppm.readout Z %c
  %p = ppm.parity %x, %y flip
  ppm.output "n" %n
  ppm.output "p" %p
}
