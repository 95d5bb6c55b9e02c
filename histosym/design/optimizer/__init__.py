"""Lowering the Lebesgue constant by moving the centres. `run.optimize` is the entry; docs/optimize.md has the method.

Floating point only proposes layouts. What is said about a result is proved afterwards, in `run`.
"""
