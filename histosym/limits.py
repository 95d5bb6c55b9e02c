"""Limits on input, set above real use. docs/limits.md lists them."""

MAX_FILE_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20  # of a compressed file
MAX_FILE_VALUES = 5_000_000  # cells of a table, entries of arrays, values in JSON
MAX_LINES = 1_000_000
MAX_COLUMNS = 1_000
MAX_JSON_DEPTH = 32
MAX_SUPPORTS = 200_000
MAX_DIMENSION = 16
MAX_DEGREE = 500
MAX_UNKNOWNS = 6_000  # of a problem whose matrix is formed
MAX_MONOMIALS = 50_000  # up to the total degree of a polynomial or a space
MAX_MATRIX_ENTRIES = 40_000_000  # supports times unknowns
MAX_POLYGON_VERTICES = 1_000
MAX_DIGITS = 1_000
MAX_NUMBER_LENGTH = 20_000  # characters
MAX_EXPONENT = 2_000  # in 1e2000 and in 2**2000
MAX_NUMBER_BITS = 14_000  # of any numerator or denominator that an expression can build
MAX_EXPRESSION_DEPTH = 40
MAX_IRRATIONAL_DEPTH = 8  # roots, functions and sums of them inside one another
MAX_FUNCTIONS = 256  # different roots and functions in one expression
MAX_ROOT_INDEX = 64
MAX_RADICAND_BITS = 1_024
MAX_ANGLE = 10**9  # the argument of sin, cos or tan
MAX_FIELD_DEGREE = 512
