"""Tables of any arity, to domain consistency, by Compact-Table.

Demeulenaere et al., "Compact-Table: efficiently filtering table constraints with reversible sparse
bit-sets", CP 2016; wildcards as in Verhaeghe, Lecoutre and Schaus, AAAI 2017. The rows that are
still possible are a bit set. A run costs, at worst, the values times the words that are not zero.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from backtrail.kernel import (
    FULL_WORD,
    ON_CHANGE,
    WORD_BITS,
    Past,
    Propagator,
    Store,
    bit,
    count_bits,
    lowest_bit,
    value_of,
)
from backtrail.toolkit import because_absent, sort_by, zeros

from .alphabet import WILD, Alphabet, append_ranks

_MAX_BLAME_WORK: Final = 4096  # words; past it, a column is blamed whole
_WORDS_PER_LOOK: Final = 6  # that cost as much as a look at a past domain


@final
class RowSets:
    """For each column, the rows that hold each rank, and then the rows that hold a wildcard.

    Set ``starts[column] + rank`` lies in ``bits`` from that number times ``words``.
    """

    def __init__(self, alphabets: list[Alphabet], cells: vec[i64]) -> None:
        arity: i64 = len(alphabets)
        rows = len(cells) // arity
        self.alphabets = alphabets
        self._cells = cells
        self.words: i64 = (rows - 1) // WORD_BITS + 1
        self.last_word = bit((rows - 1) % WORD_BITS + 1) - 1
        self.starts = vec[i64]([0])
        for alphabet in alphabets:
            self.starts = append(self.starts, self.starts[-1] + alphabet.size + 1)
        self.bits = zeros(self.starts[arity] * self.words)
        self.residues = zeros(self.starts[arity])
        self.has_wildcard = zeros(arity)
        for row in range(rows):
            word, mask = row // WORD_BITS, bit(row % WORD_BITS)
            for column in range(arity):
                rank = cells[row * arity + column]
                number = self.starts[column] + rank
                if rank == WILD:
                    number = self.starts[column + 1] - 1
                    self.has_wildcard[column] = 1
                self.bits[number * self.words + word] |= mask
                self.residues[number] = word
        self._places = zeros(self.words)
        self._unexplained = zeros(self.words)
        self._killed = zeros((arity + 1) * self.words)
        self._order = zeros(arity)
        self._row_count: i64 = 0  # to explain away
        self._no_keys = zeros(0)

    def all_rows(self, word: i64) -> i64:
        return self.last_word if word == self.words - 1 else FULL_WORD

    def explain(self, past: Past, scope: vec[i64], pruned: i64, value: i64) -> None:
        """Blame removals that kill every row with the value in column ``pruned``, or every row.

        Each column, the open ones first, is blamed only for rows that no later one kills.
        """
        count = self._collect(pruned, value)
        arity: i64 = len(scope)
        front: i64 = 0
        columns = arity - 1 if pruned < arity else arity
        back = columns
        for column in range(arity):
            if column != pruned and past.is_fixed(scope[column]):
                back -= 1
                self._order[back] = column
            elif column != pruned:
                self._order[front] = column
                front += 1
        for index in range(count):
            self._killed[columns * count + index] = 0
        turn = columns
        while turn > 0:
            turn -= 1
            column = self._order[turn]
            if self._kill(past, scope[column], column, turn * count, count):
                break
        for later in range(turn + 1, columns + 1):
            column = self._order[later - 1]
            self._blame(past, scope[column], column, later * count, count)

    def _collect(self, column: i64, value: i64) -> i64:
        """List the words of the rows to explain away, and count them."""
        own: i64 = -1
        wild: i64 = -1
        if column < len(self.alphabets):
            own = (self.starts[column] + self.alphabets[column].rank(value)) * self.words
            wild = (self.starts[column + 1] - 1) * self.words
        count: i64 = 0
        self._row_count = 0
        for word in range(self.words):
            rows = (
                self.bits[own + word] | self.bits[wild + word] if own >= 0 else self.all_rows(word)
            )
            if rows:
                self._places[count] = word
                self._unexplained[count] = rows
                self._row_count += count_bits(rows)
                count += 1
        return count

    def _kill(self, past: Past, var: i64, column: i64, at: i64, count: i64) -> bool:
        """Note the rows that this column or a later one kills. Are those all of them?"""
        alphabet, killed, places, bits = (
            self.alphabets[column],
            self._killed,
            self._places,
            self.bits,
        )
        wild = (self.starts[column + 1] - 1) * self.words
        for index in range(count):
            killed[at + index] = ~bits[wild + places[index]]
        low, high = alphabet.rank(past.min(var)), alphabet.rank(past.max(var))
        if _WORDS_PER_LOOK * self._row_count < (high - low + 1) * (count + _WORDS_PER_LOOK):
            self._spare_by_rows(past, var, column, at, count)
        else:
            for rank in range(low, high + 1):
                if low == high or past.contains(var, alphabet.values[rank]):
                    start = (self.starts[column] + rank) * self.words
                    for index in range(count):
                        killed[at + index] &= ~bits[start + places[index]]
        left: i64 = 0
        for index in range(count):
            killed[at + index] |= killed[at + count + index]
            left |= self._unexplained[index] & ~killed[at + index]
        return left == 0

    def _spare_by_rows(self, past: Past, var: i64, column: i64, at: i64, count: i64) -> None:
        """Where the rows are fewer than the values, it is quicker to ask about each row's."""
        values = self.alphabets[column].values
        for index in range(count):
            rows = self._unexplained[index] & self._killed[at + index]
            while rows:
                if past.contains(var, values[self._rank(index, rows, column)]):
                    self._killed[at + index] ^= rows & -rows
                rows &= rows - 1

    def _rank(self, index: i64, rows: i64, column: i64) -> i64:
        """The cell in a column of the first of these rows, which are those of a listed word."""
        row = self._places[index] * WORD_BITS + lowest_bit(rows)
        return self._cells[row * len(self._order) + column]

    def _blame(self, past: Past, var: i64, column: i64, later: i64, count: i64) -> None:
        alphabet, killed, places, bits = (
            self.alphabets[column],
            self._killed,
            self._places,
            self.bits,
        )
        rows, ranks = self._unexplained, alphabet.scratch
        blamed: i64 = 0
        for index in range(count):
            while alone := rows[index] & ~killed[later + index]:  # so the value had gone
                if blamed * count > _MAX_BLAME_WORK:
                    past.because_domain(var)
                    for rest in range(count):
                        rows[rest] &= killed[later + rest]
                    return
                ranks[blamed] = self._rank(index, alone, column)
                start = (self.starts[column] + ranks[blamed]) * self.words
                blamed += 1
                for other in range(count):
                    rows[other] &= ~bits[start + places[other]]
        if blamed == 0:
            return
        for index in range(blamed):
            ranks[index] = alphabet.values[ranks[index]]
        sort_by(ranks, self._no_keys, blamed)
        if because_absent(past, var, alphabet.scratch, blamed):
            start = (self.starts[column] + alphabet.rank(past.min(var))) * self.words
            wild = (self.starts[column + 1] - 1) * self.words
            for index in range(count):
                rows[index] &= bits[start + places[index]] | bits[wild + places[index]]


@final
class CompactTable(Propagator):
    """The variables are distinct. A token is the pruned column, or the arity for a failure."""

    def __init__(self, variables: list[int], sets: RowSets) -> None:
        super().__init__(variables, priority=2, idempotent=True)
        self._sets = sets
        self._residues = sets.residues[:]
        self._places = vec[i64](range(sets.words))  # those of the live words come first
        self._live: i64 = -1  # a cell for each word of rows
        self._limit: i64 = -1  # a cell: how many of them are not zero
        self._seen = vec[i64]()  # for each column: a cell for its size, then one for each word

    def attach(self, store: Store) -> None:
        sets = self._sets
        self._limit = store.new_cell(sets.words)
        self._live = self._limit + 1
        for word in range(sets.words):
            store.new_cell(sets.all_rows(word))
        for column, alphabet in enumerate(sets.alphabets):
            store.watch(self, self.scope[column], ON_CHANGE)
            self._seen = append(self._seen, store.new_cell(0))
            for members in alphabet.members:
                store.new_cell(members)

    def propagate(self, store: Store) -> None:
        scope = self.scope
        arity: i64 = len(scope)
        first_run = store.cell(self._seen[0]) == 0
        culprits: i64 = 2 if first_run else 0
        culprit: i64 = -1
        for column in range(arity):
            changed = store.size(scope[column]) != store.cell(self._seen[column])
            if changed and self._update(store, column):
                if store.cell(self._limit) == 0:
                    store.fail(arity)
                    return
                culprits += 1
                culprit = column
        if culprits == 0:
            return
        store.tick(store.cell(self._limit) >> 4)
        loose: i64 = 0
        for column in range(arity):
            if not store.is_fixed(scope[column]):
                if culprits > 1 or column != culprit:
                    self._filter(store, column)
                loose += 0 if store.is_fixed(scope[column]) else 1
        if loose <= 1:
            store.entail()

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        self._sets.explain(past, self.scope, token, value_of(atom))

    def _update(self, store: Store, column: i64) -> bool:
        """Drop the rows that a column has lost, and say whether there were any."""
        sets, var, seen = self._sets, self.scope[column], self._seen[column]
        alphabet, size = sets.alphabets[column], store.size(var)
        by_loss = 0 < store.cell(seen) <= 2 * size
        numbers = alphabet.scratch
        count: i64 = 0
        store.set_cell(seen, size)
        for word in range(alphabet.words):
            before = store.cell(seen + 1 + word)
            if before:
                now = alphabet.remaining(store, var, word, before)
                if now != before:
                    store.set_cell(seen + 1 + word, now)
                first = sets.starts[column] + word * WORD_BITS
                count = append_ranks(numbers, count, first, before & ~now if by_loss else now)
        if not by_loss and sets.has_wildcard[column]:
            numbers[count] = sets.starts[column + 1] - 1
            count += 1
        bits, words, places = sets.bits, sets.words, self._places
        limit = store.cell(self._limit)
        dropped = False
        index = limit
        while index > 0:
            index -= 1
            place = places[index]
            mask: i64 = 0
            for at in range(count):
                mask |= bits[numbers[at] * words + place]
            rows = store.cell(self._live + place)
            kept = rows & ~mask if by_loss else rows & mask
            if kept != rows:
                dropped = True
                store.set_cell(self._live + place, kept)
                if kept == 0:
                    limit -= 1
                    places[index] = places[limit]
                    places[limit] = place
        if limit != store.cell(self._limit):
            store.set_cell(self._limit, limit)
        return dropped

    def _filter(self, store: Store, column: i64) -> None:
        sets, var, seen = self._sets, self.scope[column], self._seen[column]
        if sets.has_wildcard[column] and self._is_live(store, sets.starts[column + 1] - 1):
            return
        alphabet, start = sets.alphabets[column], sets.starts[column]
        for word in range(alphabet.words):
            left = kept = store.cell(seen + 1 + word)
            while left:
                rank = word * WORD_BITS + lowest_bit(left)
                if not self._is_live(store, start + rank):
                    store.remove(var, alphabet.values[rank], column)
                    kept ^= left & -left
                left &= left - 1
            if kept != store.cell(seen + 1 + word):
                store.set_cell(seen + 1 + word, kept)
        if store.size(var) != store.cell(seen):
            store.set_cell(seen, store.size(var))

    def _is_live(self, store: Store, number: i64) -> bool:
        """Whether a set of rows has one that is still possible."""
        bits, start, place = self._sets.bits, number * self._sets.words, self._residues[number]
        if bits[start + place] & store.cell(self._live + place):
            return True
        for index in range(store.cell(self._limit)):
            place = self._places[index]
            if bits[start + place] & store.cell(self._live + place):
                self._residues[number] = place
                return True
        return False
