"""Inside-outside over the hybrid trees of a sentence and its meaning, in O(n^3 m).

Every table is indexed by (start, end). A run of words is such a table, and so is a child, so a
hybrid sequence is a product of triangular matrices (Lu et al., Eq. 12-15). The outside pass is
the derivative of the inside pass, step by step in reverse: a weight times the derivative of the
log probability with respect to it is its expected count.
"""

from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.semantic_parsing.hybrid_tree._layout import EDGE, FIRST, PATTERNS, SECOND


class Batch(NamedTuple):
    """The shapes of many examples. Nodes are in pre-order, one example after another."""

    lengths: Ints  # (examples,) words
    node_offsets: Ints  # (examples + 1,)
    row_offsets: Ints  # (examples + 1,) into the flat rows: nodes * (7n + 9) for each example
    children: Ints  # (nodes, 2) numbered within the example; -1 for none


class Expectations(NamedTuple):
    log_probabilities: Floats  # (examples,) minus infinity where there is no hybrid tree
    emissions: Floats  # expected counts, shaped like `rows`
    patterns: Floats  # (nodes, PATTERNS)


def expectations(batch: Batch, rows: Floats, patterns: Floats) -> Expectations:
    """log P(words | meaning) and expected counts, given each node's row and pattern weights."""
    if rows.shape != (batch.row_offsets[-1],) or patterns.shape != (len(batch.children), PATTERNS):
        raise ValueError("the weights do not have the shapes that the batch describes")
    return Expectations(*_expectations(batch, rows, patterns))


@compiled
def _expectations(batch: Batch, rows: Floats, patterns: Floats) -> tuple[Floats, Floats, Floats]:
    log_probabilities = np.full(len(batch.lengths), -np.inf)
    row_counts, pattern_counts = np.zeros_like(rows), np.zeros_like(patterns)
    for example, n in enumerate(batch.lengths):
        low, high = batch.node_offsets[example], batch.node_offsets[example + 1]
        cells = slice(batch.row_offsets[example], batch.row_offsets[example + 1])
        weights = rows[cells].copy().reshape(high - low, 7 * n + 9)
        log_scale = _rescale(weights, n)
        children, phi = batch.children[low:high], patterns[low:high]
        inside = np.zeros((high - low, n + 1, n + 1))
        for node in range(high - low - 1, -1, -1):
            _inside(weights[node], phi[node], children[node], inside, inside[node])
        total = inside[0, 0, n]
        if not total > 1e-300:
            continue
        log_probabilities[example] = np.log(total) + log_scale
        outside, d_weights = np.zeros_like(inside), np.zeros_like(weights)
        outside[0, 0, n] = 1 / total
        for node in range(high - low):
            derivatives = (d_weights[node], pattern_counts[low + node], outside)
            _outside(weights[node], phi[node], children[node], inside, outside[node], derivatives)
        row_counts[cells] = (weights * d_weights).ravel()
    return log_probabilities, row_counts, pattern_counts * patterns


@compiled
def _rescale(weights: Floats, n: int) -> float:
    """Make each word's largest weight 1, so long sentences do not underflow. Counts are unmoved."""
    log_scale = 0.0
    for word in range(n):
        ways_to_emit = weights[:, word : 4 * n : n]
        largest = ways_to_emit.max()
        if largest > 0:
            ways_to_emit /= largest
            log_scale += np.log(largest)
    return log_scale


@compiled
def _inside(row: Floats, phi: Floats, children: Ints, inside: Floats, out: Floats) -> None:
    """Fill `out`, one node's inside table, from those of its children."""
    if children[0] < 0:
        _add(out, phi[0], _gap(np.eye(len(out)), row, EDGE, EDGE, 1))
        return
    for swapped in range(1 if children[1] < 0 else 2):
        first, second = FIRST + swapped, SECOND - swapped
        for before in range(2):
            if not phi[8 * swapped + 4 * before :][:4].any():
                continue
            lead = _lead(row, first, before, inside[children[swapped]])
            if children[1] < 0:
                for after in range(2):
                    _add(out, phi[4 * before + after], _gap(lead, row, first, EDGE, after))
                continue
            for between in range(2):
                pattern = 8 * swapped + 4 * before + 2 * between
                if phi[pattern] == 0 and phi[pattern + 1] == 0:
                    continue
                half = _gap(lead, row, first, second, between)
                both = _product(half, inside[children[1 - swapped]])
                for after in range(2):
                    _add(out, phi[pattern + after], _gap(both, row, second, EDGE, after))


@compiled
def _outside(
    row: Floats,
    phi: Floats,
    children: Ints,
    inside: Floats,
    d_out: Floats,
    derivatives: tuple[Floats, Floats, Floats],
) -> None:
    """`_inside` in reverse: pass one node's outside table on to its weights and its children."""
    d_row, d_phi, outside = derivatives
    empty = np.eye(len(d_out))
    if children[0] < 0:
        d_phi[0] = _dot(d_out, _gap(empty, row, EDGE, EDGE, 1))
        _gap_back(empty, row, EDGE, EDGE, 1, phi[0] * d_out, d_row)
        return
    for swapped in range(1 if children[1] < 0 else 2):
        first, second = FIRST + swapped, SECOND - swapped
        left, right = children[swapped], children[1 - swapped]
        for before in range(2):
            if not phi[8 * swapped + 4 * before :][:4].any():
                continue
            lead = _lead(row, first, before, inside[left])
            if right < 0:
                d_lead = _ending_back(lead, row, first, phi, 4 * before, d_out, d_row, d_phi)
            else:
                d_lead = np.zeros_like(lead)
                for between in range(2):
                    pattern = 8 * swapped + 4 * before + 2 * between
                    if phi[pattern] == 0 and phi[pattern + 1] == 0:
                        continue
                    half = _gap(lead, row, first, second, between)
                    both = _product(half, inside[right])
                    d_both = _ending_back(both, row, second, phi, pattern, d_out, d_row, d_phi)
                    d_half = _product_back(half, inside[right], d_both, outside[right])
                    d_lead += _gap_back(lead, row, first, second, between, d_half, d_row)
            opening = _gap(empty, row, EDGE, first, before)
            d_opening = _product_back(opening, inside[left], d_lead, outside[left])
            _gap_back(empty, row, EDGE, first, before, d_opening, d_row)


@compiled
def _lead(row: Floats, marker: int, words: int, child: Floats) -> Floats:
    """A sequence up to the end of its first child."""
    return _product(_gap(np.eye(len(child)), row, EDGE, marker, words), child)


@compiled
def _ending_back(
    table: Floats,
    row: Floats,
    marker: int,
    phi: Floats,
    pattern: int,
    d_out: Floats,
    d_row: Floats,
    d_phi: Floats,
) -> Floats:
    """Undo the last step of two patterns, one with words after the last child and one without."""
    d_table = np.zeros_like(table)
    for after in range(2):
        if phi[pattern + after] > 0:
            d_phi[pattern + after] = _dot(d_out, _gap(table, row, marker, EDGE, after))
            d_ending = phi[pattern + after] * d_out
            d_table += _gap_back(table, row, marker, EDGE, after, d_ending, d_row)
    return d_table


@compiled
def _gap(table: Floats, row: Floats, source: int, target: int, words: int) -> Floats:
    """Extend every span from marker `source` to marker `target`, through words or directly."""
    n = len(table) - 1
    if not words:
        return table * row[7 * n + 3 * source + target]
    enter, follow, leave = row[source * n :], row[3 * n :], row[(4 + target) * n :]
    out = np.zeros_like(table)
    for start in range(n):
        run = 0.0
        for word in range(start, n):
            run = run * follow[word] + table[start, word] * enter[word]
            out[start, word + 1] = run * leave[word]
    return out


@compiled
def _gap_back(
    table: Floats, row: Floats, source: int, target: int, words: int, d_out: Floats, d_row: Floats
) -> Floats:
    """Add to `d_row`, and return the derivative with respect to `table`."""
    n = len(table) - 1
    if not words:
        d_row[7 * n + 3 * source + target] += _dot(table, d_out)
        return d_out * row[7 * n + 3 * source + target]
    enter, follow, leave = row[source * n :], row[3 * n :], row[(4 + target) * n :]
    d_enter, d_follow, d_leave = d_row[source * n :], d_row[3 * n :], d_row[(4 + target) * n :]
    d_table, runs = np.zeros_like(table), np.zeros(n + 1)
    for start in range(n):
        runs[start] = 0.0
        for word in range(start, n):
            runs[word + 1] = runs[word] * follow[word] + table[start, word] * enter[word]
        d_run = 0.0
        for word in range(n - 1, start - 1, -1):
            d_run += d_out[start, word + 1] * leave[word]
            d_leave[word] += d_out[start, word + 1] * runs[word + 1]
            d_enter[word] += d_run * table[start, word]
            d_follow[word] += d_run * runs[word]
            d_table[start, word] = d_run * enter[word]
            d_run *= follow[word]
    return d_table


@compiled
def _product(left: Floats, right: Floats) -> Floats:
    """Join two neighbouring spans: a product of upper-triangular matrices."""
    out = np.zeros_like(left)
    for start in range(len(left)):
        for split in range(start, len(left)):
            weight = left[start, split]
            if weight > 0:
                for end in range(split + 1, len(left)):
                    out[start, end] += weight * right[split, end]
    return out


@compiled
def _product_back(left: Floats, right: Floats, d_out: Floats, d_right: Floats) -> Floats:
    """Add to `d_right`, and return the derivative with respect to `left` where it is not zero."""
    d_left = np.zeros_like(left)
    for start in range(len(left)):
        for split in range(start, len(left)):
            weight, total = left[start, split], 0.0
            if weight > 0:
                for end in range(split + 1, len(left)):
                    total += d_out[start, end] * right[split, end]
                    d_right[split, end] += weight * d_out[start, end]
                d_left[start, split] = total
    return d_left


@compiled
def _add(out: Floats, weight: float, table: Floats) -> None:
    for start in range(len(out)):
        for end in range(start, len(out)):
            out[start, end] += weight * table[start, end]


@compiled
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for start in range(len(left)):
        for end in range(start, len(left)):
            total += left[start, end] * right[start, end]
    return total
