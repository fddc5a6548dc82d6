"""The search behind `pack`, on plain data.

workload     the merges to run, and what must come before what
board        sets of tiles as bit masks
floor        the floor between two steps, and the choices that a run makes
paths        a tree that joins the sides of live patches
sites        where a newborn patch is best put
step_layout  lays one task out among the others of its step
step_filler  chooses the tasks of one step, greedily
search       plays the next steps out in many styles and keeps the cheapest
bounds       keeps a plan within edges, or finds the least floor that will do
"""
