"""The four theorems as identities between polynomials in free symbols, which SymPy checks alone.

Nothing here imports histosym. test_identities.py runs the checks, and then ties histosym's results to them.
"""
