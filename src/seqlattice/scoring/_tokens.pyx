"""Items to codes: equal items get the same number, in the order in which they first appear.

A `dict` would do, but it takes several times as long as the distance of two sentences.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.object cimport Py_EQ, PyObject, PyObject_Hash, PyObject_RichCompareBool
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from seqlattice.base cimport poll

cdef enum:
    LEAST_BITS = 3
    MOST_FIRST_BITS = 12  # a larger table grows as it fills, since a long text repeats its words
    POLL_ITEMS = 1 << 18

cdef struct Slot:
    PyObject *item  # NULL while the slot is free. The caller's tuples keep the item alive.
    uint32_t hash, code

# A hash table with linear probing, which is kept at most half full.
cdef struct Numbering:
    Slot *slots
    int bits
    uint32_t count


cdef Numbering new_numbering(int bits) except *:
    cdef Numbering table = Numbering(<Slot *>calloc(<size_t>1 << bits, sizeof(Slot)), bits, 0)
    if table.slots == NULL:
        raise MemoryError
    return table


cdef int bits_for(Py_ssize_t items) noexcept:
    cdef int bits = LEAST_BITS
    while bits < MOST_FIRST_BITS and 1 << bits <= 4 * items:
        bits += 1
    return bits


cdef inline size_t first_place(const Numbering *table, uint32_t hash) noexcept:
    return <uint64_t>hash << table.bits >> 32


cdef inline size_t next_place(const Numbering *table, size_t place) noexcept:
    return (place + 1) & ((<size_t>1 << table.bits) - 1)


cdef int grow(Numbering *table) except -1:
    cdef Numbering larger = new_numbering(table.bits + 1)
    cdef size_t old, place
    for old in range(<size_t>1 << table.bits):
        if table.slots[old].item != NULL:
            place = first_place(&larger, table.slots[old].hash)
            while larger.slots[place].item != NULL:
                place = next_place(&larger, place)
            larger.slots[place] = table.slots[old]
    free(table.slots)
    table.slots, table.bits = larger.slots, larger.bits
    return 0


cdef inline bint are_equal(x, y) except -1:
    """As a container compares its members. Words skip the general protocol, which is slow."""
    if type(x) is str and type(y) is str:
        return <str>x == <str>y
    return PyObject_RichCompareBool(x, y, Py_EQ)


cdef inline Py_ssize_t code_of(Numbering *table, item, bint adds) except -1:
    """The item's code. One that is not in the table gets the next code, and keeps that if the call `adds`."""
    # Integers are their own hashes, so the bits are mixed: by 2**64 over the golden ratio.
    cdef uint32_t hash = <uint64_t>PyObject_Hash(item) * 0x9E3779B97F4A7C15ULL >> 32
    cdef size_t place = first_place(table, hash)
    cdef Slot *slot
    while (slot := table.slots + place).item != NULL:
        if slot.hash == hash and are_equal(<object>slot.item, item):
            return slot.code
        place = next_place(table, place)
    if not adds:
        return table.count
    slot[0] = Slot(<PyObject *>item, hash, table.count)
    table.count += 1
    if <size_t>table.count >> (table.bits - 1):
        grow(table)
    return table.count - 1


cdef bytes encode(Numbering *table, tuple items, bint adds):
    cdef bytes encoded = PyBytes_FromStringAndSize(NULL, len(items) * sizeof(uint32_t))
    cdef uint32_t *codes = <uint32_t *>PyBytes_AS_STRING(encoded)
    cdef Py_ssize_t index
    for index in range(len(items)):
        codes[index] = code_of(table, items[index], adds)
        if index % POLL_ITEMS == POLL_ITEMS - 1:
            poll()
    return encoded


cdef bytes narrowed(bytes wide):
    cdef Py_ssize_t length = len(wide) // sizeof(uint32_t), index
    cdef bytes narrow = PyBytes_FromStringAndSize(NULL, length)
    cdef const uint32_t *source = <const uint32_t *>PyBytes_AS_STRING(wide)
    cdef uint8_t *codes = <uint8_t *>PyBytes_AS_STRING(narrow)
    for index in range(length):
        codes[index] = source[index]
    return narrow


def number_items(list sequences not None):
    """The 32-bit codes of each tuple of items, and the number of distinct items."""
    cdef Numbering table = new_numbering(bits_for(sum(map(len, sequences))))
    try:
        return [encode(&table, items, True) for items in sequences], table.count
    finally:
        free(table.slots)


cpdef tuple number_pair(tuple a, tuple b, bint wide):
    """Codes for comparing a with b, in which all the items that a lacks are alike; and whether they are wide.

    They are bytes where that is enough, unless 32 bits are asked for.
    """
    cdef Numbering table = new_numbering(bits_for(len(a)))
    try:
        first = encode(&table, a, True)
        second = encode(&table, b, False)
    finally:
        free(table.slots)
    return (first, second, True) if wide or table.count > 255 else (narrowed(first), narrowed(second), False)


cdef tuple plain_items(given):
    return given if type(given) is tuple else tuple(<list>given) if type(given) is list else None


def quick_pair_codes(a, b):
    """`number_pair` for lists and tuples, without the checks of `Tokens`. None if those are needed."""
    cdef tuple first = plain_items(a), second = plain_items(b)
    try:
        return None if first is None or second is None else number_pair(first, second, False)
    except TypeError:
        return None


def place_of_none(tuple items not None):
    """The position, from 1, of the first None; or 0. `index` would call each item's `__eq__`."""
    cdef Py_ssize_t index
    for index in range(len(items)):
        if items[index] is None:
            return index + 1
    return 0
