"""The rules that a plan must keep, shared by the audit and `verify`.

They are written a second time on purpose, from the plain inputs, and use none of the planner's costs or physics.
"""
