"""The way from `ppm` ops to `layout` ops.

step_assignment   the step of each op, where their order decides it
pack_translation  a module as the workload of `pack`, and its plan as a placement
placement         converts a module by its poses, steps and routes
"""
