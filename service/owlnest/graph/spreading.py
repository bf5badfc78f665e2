"""Pushing types along the data's edges to a fixpoint. The kernel knows no logic: it asks, and remembers the answers."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from owlnest.graph.arrays import Ids, Mask, Offsets, first_at_least, inlined, kernel, loop_kernel, prefetch
from owlnest.graph.edges import EdgeIndex, fetch_rows_ahead, row_bounds
from owlnest.limits import Budget

NO_PUSH = 0

_DONE, _PAUSED, _FREE = -1, -2, -3
_APPLYING = 1 << 62
_AHEAD = 4
_SLICE = 20_000_000
_HEAD, _WAITING, _POSITION, _SENDER = range(4)


def pushes_at(edges: EdgeIndex, nodes: Ids, by_label: Ids) -> tuple[Offsets, Ids]:
    """What each of the distinct nodes receives by the labels of its own edges alone, as (offsets, pushes)."""
    starts, pushes = np.zeros(len(nodes) + 1, np.int64), np.empty(2 * len(edges), np.int32)
    _pushes_at(*edges.adjacency, nodes, by_label, starts, pushes)
    return starts, pushes


def spread(
    edges: EdgeIndex,
    labels: Mask,
    type_of: Ids,
    changed: Ids,
    push_over: Callable[[int, int], int],
    type_after: Callable[[int, int], int],
    budget: Budget,
) -> None:
    """Update `type_of` in place, starting from the distinct nodes in `changed`, until no edge changes a type.

    `push_over(label, type)` numbers what a node of that type sends over such an edge, and `type_after(push, type)` is
    the type of a node that receives it. Each is called once per distinct pair, and only for the marked `labels`. Only
    changed nodes are visited again.
    """
    queue, queued = np.empty(len(type_of) + 1, np.int32), np.zeros(len(type_of), np.bool_)
    queue[: len(changed)], queued[changed] = changed, True
    cursor = np.array([0, len(changed), -1, 0], np.int64)
    answers: dict[int, int] = {}
    memo = np.full((256, 2), _FREE, np.int64)
    while (question := _spread(*edges.adjacency, labels, type_of, queue, queued, cursor, memo)) != _DONE:
        budget.check()
        if question == _PAUSED:
            continue
        ask = type_after if question & _APPLYING else push_over
        answers[question] = ask((question & ~_APPLYING) >> 31, question & 0x7FFFFFFF)
        fresh = [question]
        if 4 * len(answers) > len(memo):
            memo, fresh = np.full((4 * len(memo), 2), _FREE, np.int64), list(answers)
        for known in fresh:
            _remember(memo, known, answers[known])


@loop_kernel
def _pushes_at(
    offsets: Offsets,
    entries: NDArray[np.int64],
    nodes: Ids,
    receivers: Ids,
    by_label: Ids,
    starts: Offsets,
    pushes: Ids,
) -> None:
    count = 0
    for row in range(len(receivers)):
        position, stop = row_bounds(offsets, nodes, receivers[row])
        last = NO_PUSH
        while position < stop:
            label = entries[np.uint64(position)] >> 32
            push = by_label[np.uint64(label)]
            if push != NO_PUSH and push != last:
                pushes[np.uint64(count)] = last = push
                count += 1
            position = first_at_least(entries, position + 1, stop, label + 1 << 32)
        starts[row + 1] = count


@inlined
def _slot(memo: NDArray[np.int64], question: int) -> np.uint64:
    slot = (question * 0x2545F4914F6CDD1D >> 36) & (len(memo) - 1)
    while memo[np.uint64(slot), 0] != question and memo[np.uint64(slot), 0] != _FREE:
        slot = (slot + 1) & (len(memo) - 1)
    return np.uint64(slot)


@kernel
def _remember(memo: NDArray[np.int64], question: int, answer: int) -> None:
    slot = _slot(memo, question)
    memo[slot, 0], memo[slot, 1] = question, answer


@inlined
def _fetch_types(offsets: Offsets, entries: NDArray[np.int64], nodes: Ids, type_of: Ids, sender: int) -> None:
    """Start loading the types of a sender's first and last neighbour."""
    start, stop = row_bounds(offsets, nodes, sender)
    if start < stop:
        prefetch(type_of, entries[start] & 0xFFFFFFFF)
        prefetch(type_of, entries[stop - 1] & 0xFFFFFFFF)


@loop_kernel
def _spread(
    offsets: Offsets,
    entries: NDArray[np.int64],
    nodes: Ids,
    labels: Mask,
    type_of: Ids,
    queue: Ids,
    queued: Mask,
    cursor: Offsets,
    memo: NDArray[np.int64],
) -> int:
    """Run until done, until a slice of work is over, or until `memo` lacks an answer: then return that question.

    `queue` is a ring of nodes to visit. `cursor` holds its head and length, and, within a visit, the next edge (else
    -1) and the visited node. `memo` is a hash table of (question, answer).
    """
    head, waiting, position, sender = cursor[_HEAD], cursor[_WAITING], cursor[_POSITION], cursor[_SENDER]
    work, status = 0, _DONE
    while status == _DONE and (waiting or position >= 0):
        if position < 0:
            sender, waiting = queue[head], waiting - 1
            head = head + 1 if head + 1 < len(queue) else 0
            queued[sender] = False
            coming = queue[head : head + waiting]
            fetch_rows_ahead(offsets, entries, nodes, coming, 0)
            if len(coming) > _AHEAD:
                _fetch_types(offsets, entries, nodes, type_of, coming[_AHEAD])
        start, stop = row_bounds(offsets, nodes, sender)
        position, label, push = max(position, start), -1, NO_PUSH
        work += 1 + stop - position
        while position < stop:
            entry = entries[np.uint64(position)]
            if entry >> 32 != label:
                label = entry >> 32
                push = memo[_slot(memo, label << 31 | type_of[sender]), 1] if labels[np.uint64(label)] else NO_PUSH
            if push == _FREE:
                status = label << 31 | type_of[sender]
                break
            if push == NO_PUSH:
                position = first_at_least(entries, position + 1, stop, label + 1 << 32)
                continue
            receiver = np.uint64(entry & 0xFFFFFFFF)
            prefetch(offsets, receiver)  # Along a chain, the receiver is the next to send.
            prefetch(queued, receiver)
            received = memo[_slot(memo, _APPLYING | push << 31 | type_of[receiver]), 1]
            if received == _FREE:
                status = _APPLYING | push << 31 | type_of[receiver]
                break
            if received != type_of[receiver]:
                type_of[receiver] = received
                if not queued[receiver]:
                    queued[receiver] = True
                    queue[head + waiting - (len(queue) if head + waiting >= len(queue) else 0)] = receiver
                    waiting += 1
            position += 1
        if status == _DONE:
            position, status = -1, _PAUSED if work > _SLICE else _DONE
    cursor[_HEAD], cursor[_WAITING], cursor[_POSITION], cursor[_SENDER] = head, waiting, position, sender
    return int(status)
