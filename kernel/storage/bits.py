"""Sets of small numbers as machine words.

A word holds 62 bits, so that no operation on one overflows, compiled or interpreted.
"""

from typing import Final

from mypy_extensions import i64

WORD_BITS: Final = 62
FULL_WORD: Final = (1 << 62) - 1


def bit(index: i64) -> i64:
    """``1 << index``, which mypyc would compile to a 32-bit shift. The index may be 0 to 62."""
    return (FULL_WORD >> (WORD_BITS - index)) + 1


def highest_bit(word: i64) -> i64:
    """The index of the highest set bit of a word that is not zero."""
    return i64(int(word).bit_length()) - 1


def lowest_bit(word: i64) -> i64:
    """The index of the lowest set bit of a word that is not zero."""
    return highest_bit(word & -word)


def count_bits(word: i64) -> i64:
    """How many bits of a word are set."""
    word -= (word >> 1) & 0x1555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    word += word >> 8
    word += word >> 16
    return (word + (word >> 32)) & 0x7F
