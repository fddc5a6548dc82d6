"""The `ppm`, `layout` and `surface` dialects, and the plain data that their attributes hold."""
