"""Breadth-first search over (node, state): the kernel that can run any path and any nested test."""

import threading

import numpy as np
from numpy.typing import NDArray

from owlnest.graph.arrays import (
    NO_IDS,
    Bytes,
    Ids,
    Mask,
    Offsets,
    as_ids,
    first_at_least,
    inlined,
    loop_kernel,
    prefetch,
)
from owlnest.graph.edges import EdgeIndex, row_bounds
from owlnest.graph.program import ANY_TARGET, POOLED, Behaviours, Found, Program, Quest, Tally

_SLICE = 5_000_000
_AHEAD = 8
_KEPT_BYTES = 1 << 27
_DONE, _PAUSED, _QUEUE_FULL, _UNDECIDED_FULL = range(4)
_SOURCE, _HEAD, _TAIL, _FOUND, _UNDECIDED, _WORK = range(6)


class _Scratch:
    """Working memory that a thread keeps between searches, so that a small search touches only what it visits."""

    def __init__(self) -> None:
        self.visited: Bytes = np.zeros(0, np.uint8)
        self.queue = np.empty(1 << 16, np.int64)
        self.found = np.empty((2, 1 << 19), np.int32)


_spare = threading.local()


def search_product(
    edges: EdgeIndex,
    program: Program,
    behaviours: Behaviours,
    node_count: int,
    tally: Tally,
    quest: Quest,
    max_work: float = np.inf,
) -> Found:
    (sources, mode, goals, enough), budget = quest, tally.budget
    shift = max(3, program.accepts.shape[1].bit_length())
    scratch = _spare.__dict__.pop("scratch", None) or _Scratch()  # An error below must not leave a dirty one behind.
    if len(scratch.visited) < node_count << shift - 3:
        budget.reserve(node_count << shift - 3)
        scratch.visited = np.zeros(node_count + 1024 << shift - 3, np.uint8)
    undecided = np.empty(4 * len(behaviours.nodes) + len(sources) + 256 if behaviours.partial else 0, np.int32)
    cursor, parts, total = np.zeros(6, np.int64), [], 0
    question = (*edges.adjacency, *program, *behaviours, as_ids(sources), as_ids(goals), mode, shift)
    while True:
        pause_at = int(min(cursor[_WORK] + _SLICE, max_work))
        room = min(enough - total, scratch.found.shape[1])
        status = _search(*question, scratch.visited, scratch.queue, scratch.found, undecided, cursor, pause_at, room)
        begun, _, tail, count, missed, work = cursor.tolist()
        if count:
            total += count
            tally.add(count)
            parts.append(scratch.found[:, :count].copy())
            cursor[_FOUND] = 0
        if status in (_DONE, _UNDECIDED_FULL) or work >= max_work or total >= enough:
            break
        budget.reserve(8 * tail)
        if status == _QUEUE_FULL:
            scratch.queue = np.concatenate([scratch.queue, np.empty(3 * len(scratch.queue), np.int64)])
    if tail:
        _forget_all(scratch.visited, scratch.queue, tail, shift)
    if scratch.queue.nbytes + scratch.visited.nbytes < _KEPT_BYTES:
        _spare.scratch = scratch
    found = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1) if parts else (NO_IDS, NO_IDS)
    searched = begun if status == _DONE else max(begun - 1, 0)
    return Found(found[0], found[1], undecided[:missed], work, status == _DONE or total >= enough, searched)


@inlined
def _mark(visited: Bytes, bit: int) -> bool:
    """Set the bit, and tell whether it was clear."""
    byte = np.uint64(bit >> 3)
    was_clear = not visited[byte] >> (bit & 7) & 1
    visited[byte] |= 1 << (bit & 7)
    return was_clear


@inlined
def _forget(visited: Bytes, queue: Offsets, tail: int, shift: int) -> None:
    for place in range(tail):
        visited[queue[place] >> 3] = 0
        visited[(queue[place] | (1 << shift) - 1) >> 3] = 0


@loop_kernel
def _forget_all(visited: Bytes, queue: Offsets, tail: int, shift: int) -> None:
    _forget(visited, queue, tail, shift)


@loop_kernel
def _search(
    offsets: Offsets,
    entries: NDArray[np.int64],
    row_nodes: Ids,
    accepts: Mask,
    jump_offsets: Offsets,
    jump_states: Ids,
    move_offsets: Offsets,
    moves: NDArray[np.int64],
    of_kind: Ids,
    kinds: Ids,
    known: Ids,
    partial: bool,
    sources: Ids,
    goals: Ids,
    mode: int,
    shift: int,
    visited: Bytes,
    queue: Offsets,
    found: Ids,
    undecided: Ids,
    cursor: Offsets,
    pause_at: int,
    room: int,
) -> int:
    """Search until done, or until a buffer is full or the work reaches `pause_at`. A new call goes on from `cursor`.

    A configuration is `node << shift | state`: an entry of `queue`, and a bit of `visited`. A node's last bit says
    that it is in `found`, whose two rows are the source's position and the target. Visiting a configuration twice does
    no harm, so a full buffer just ends the call before `head` moves on.
    """
    states, last_bit = accepts.shape[1], (1 << shift) - 1
    source, head, tail, count = cursor[_SOURCE], cursor[_HEAD], cursor[_TAIL], cursor[_FOUND]
    missed, work, status = cursor[_UNDECIDED], cursor[_WORK], _DONE
    while status == _DONE:
        if head == tail:
            if mode != POOLED and tail:
                _forget(visited, queue, tail, shift)
                head = tail = 0
            if source == len(sources):
                break
            if tail == len(queue):
                status = _QUEUE_FULL
                break
            queue[tail] = np.int64(sources[source]) << shift | states - 1
            source, tail = source + 1, tail + 1
        if work >= pause_at or count == room:
            status = _PAUSED
            break

        if head + 2 * _AHEAD < tail and not len(row_nodes):
            prefetch(offsets, queue[head + 2 * _AHEAD] >> shift)
            prefetch(kinds, queue[head + 2 * _AHEAD] >> shift)
            prefetch(entries, offsets[min(queue[head + _AHEAD] >> shift, len(offsets) - 1)])
        node, state, behaviour = queue[head] >> shift, queue[head] & last_bit, 0
        if partial:
            place = first_at_least(known, 0, len(known), node)
            if place < len(known) and known[place] == node:
                behaviour = of_kind[kinds[place]]
            elif missed == len(undecided):
                status = _UNDECIDED_FULL
                break
            else:
                undecided[missed] = node
                missed += 1
        else:
            behaviour = of_kind[kinds[node] if node < len(kinds) else 0]

        work += 1
        wanted = not len(goals) or node == goals[source - 1]
        if accepts[behaviour, state] and wanted and _mark(visited, queue[head] | last_bit):
            found[0, count], found[1, count] = source - 1, node
            count += 1
            if mode == ANY_TARGET:
                head = tail
                continue

        row = behaviour * states + state
        for jump in range(jump_offsets[row] - 1, jump_offsets[row + 1]):
            current = state if jump < jump_offsets[row] else jump_states[jump]
            move, last_move = move_offsets[current], move_offsets[current + 1]
            if move == last_move:
                continue
            # Both the moves and the node's edges are sorted by label: each side skips ahead to the other's.
            edge, last_edge = row_bounds(offsets, row_nodes, node)
            while move < last_move:
                label = moves[move] >> 32
                edge = first_at_least(entries, edge, last_edge, label << 32)
                if edge == last_edge:
                    break
                if entries[np.uint64(edge)] >> 32 != label:
                    move = first_at_least(moves, move, last_move, entries[np.uint64(edge)] >> 32 << 32)
                    continue
                next_state, position = moves[move] & 0xFFFFFFFF, edge
                while position < last_edge and entries[np.uint64(position)] >> 32 == label:
                    if tail == len(queue):
                        status = _QUEUE_FULL
                        break
                    reached = (entries[np.uint64(position)] & 0xFFFFFFFF) << shift | next_state
                    queue[np.uint64(tail)] = reached
                    tail += _mark(visited, reached)
                    position += 1
                work += position - edge
                move += 1
        head += status == _DONE

    cursor[_SOURCE], cursor[_HEAD], cursor[_TAIL], cursor[_FOUND] = source, head, tail, count
    cursor[_UNDECIDED], cursor[_WORK] = missed, work
    return status
