"""Pushing types along the data's edges to a fixpoint. The kernel knows no logic: it asks, and remembers the answers."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from owlnest.graph.arrays import Ids, Mask, Offsets, inlined, kernel, loop_kernel
from owlnest.graph.edges import EdgeIndex, first_at_least, row_bounds
from owlnest.limits import Budget

NO_PUSH = 0

_DONE, _PAUSED, _FREE = -1, -2, -3
_APPLYING = 1 << 62
_SLICE = 20_000_000
_HEAD, _WAITING, _POSITION, _SENDER = range(4)


def spread(
    edges: EdgeIndex,
    type_of: Ids,
    changed: Ids,
    push_over: Callable[[int, int], int],
    type_after: Callable[[int, int], int],
    budget: Budget,
) -> None:
    """Update `type_of` in place, starting from the distinct nodes in `changed`, until no edge changes a type.

    `push_over(label, type)` numbers what a node of that type sends over such an edge, and `type_after(push, type)` is
    the type of a node that receives it. Each is called once per distinct pair. Only changed nodes are visited again.
    """
    queue, queued = np.empty(len(type_of) + 1, np.int32), np.zeros(len(type_of), np.bool_)
    queue[: len(changed)], queued[changed] = changed, True
    cursor = np.array([0, len(changed), -1, 0], np.int64)
    answers: dict[int, int] = {}
    memo = np.full((256, 2), _FREE, np.int64)
    while (question := _spread(*edges.adjacency, type_of, queue, queued, cursor, memo)) != _DONE:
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


@inlined
def _slot(memo: NDArray[np.int64], question: int) -> int:
    slot = (question * 0x2545F4914F6CDD1D >> 36) & (len(memo) - 1)
    while memo[slot, 0] != question and memo[slot, 0] != _FREE:
        slot = (slot + 1) & (len(memo) - 1)
    return slot


@kernel
def _remember(memo: NDArray[np.int64], question: int, answer: int) -> None:
    slot = _slot(memo, question)
    memo[slot, 0], memo[slot, 1] = question, answer


@loop_kernel
def _spread(
    offsets: Offsets,
    entries: NDArray[np.int64],
    nodes: Ids,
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
    work = 0
    while cursor[_WAITING] or cursor[_POSITION] >= 0:
        if work > _SLICE:
            return _PAUSED
        if cursor[_POSITION] < 0:
            cursor[_SENDER] = queue[cursor[_HEAD]]
            cursor[_HEAD] = cursor[_HEAD] + 1 if cursor[_HEAD] + 1 < len(queue) else 0
            cursor[_WAITING] -= 1
            queued[cursor[_SENDER]] = False
        position, stop = row_bounds(offsets, nodes, cursor[_SENDER])
        position = max(position, cursor[_POSITION])
        work += 1 + stop - position
        while position < stop:
            label = entries[position] >> 32
            question = label << 31 | type_of[cursor[_SENDER]]
            push = memo[_slot(memo, question), 1]
            if push == NO_PUSH:
                position = first_at_least(entries, position, stop, label + 1 << 32)
                continue
            receiver, received = entries[position] & 0xFFFFFFFF, _FREE
            if push != _FREE:
                question = _APPLYING | push << 31 | type_of[receiver]
                received = memo[_slot(memo, question), 1]
            if received == _FREE:
                cursor[_POSITION] = position
                return int(question)
            if received != type_of[receiver]:
                type_of[receiver] = received
                if not queued[receiver]:
                    queued[receiver] = True
                    queue[(cursor[_HEAD] + cursor[_WAITING]) % len(queue)] = receiver
                    cursor[_WAITING] += 1
            position += 1
        cursor[_POSITION] = -1
    return _DONE
