"""The search behind `place`, on plain data.

row_order      the odd-odd floor and its slots
path_estimate  the length of a merge's path, guessed without routing
starts         starting placements from the interaction graph
local_moves    swaps and moves that shorten the estimate
search         improves each start and keeps the best
"""
