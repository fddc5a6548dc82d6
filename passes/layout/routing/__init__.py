"""The search behind `route`. It changes no IR.

greedy_tree    a tree grown by one shortest path at a time
exact_tree     the smallest tree
one_merge      the route of one merge, by either of those
rotations      which patches to rotate for one merge
whole_program  the route, rotations and step of every merge
"""
