"""The frame-synchronous beam search, written over flat arrays so that numba can compile it (see `native.py`).

A token is a hypothesis: an arc of the category tree, a node of that arc's trie, and a phase of that node's symbol.
At a word's end it becomes a hub, a token that stands on a category; from there it enters every predicted trie.
Tokens in one state are merged unless their keywords differ, and only a few different ones are kept.
"""

import numpy as np

from saywhat.engine.search.trie import COST_STEP, END
from saywhat.knowledge.grammar.model import Role

# Columns of a token. In a hub, ARC is the category, NODE the leaf it came by, and ORIGIN the token it came from.
# BEGIN is the frame at which its word began and ENTERED that of its symbol. TRAIL leads to the word's earlier symbols.
ARC, NODE, PHASE, KEY, LEFT, PAST, BEGIN, ORIGIN, CHAIN, ENTERED, TRAIL = range(11)
# Columns of the history, which has a row for each word end. TAKEN_BACK is where the path really came from, for a word
# that rewinds the sentence to PREVIOUS; else -1.
PREVIOUS, TERMINAL, WORD, FIRST, LAST, CATEGORY, KEYWORDS, TAKEN_BACK, SPELLED = range(9)
# A row of the trails is a symbol that a token has left: the row of the one before it or -1, the symbol, and the frame
# at which it was entered. SPELLED is the row of a word's last symbol.
# Counters.
FRAME, ACTIVE, HUBS, RECORDS, WANTED, STAMP, VISITED, TRAILS = range(8)
# Settings.
RIVALS, TOKEN_LIMIT, HUB_LIMIT, RESTARTS, MERGE_MEANINGS = range(5)
DONE, NEEDS_ARCS, NEEDS_ROOM = range(3)

KEYWORD_ROLE, CARRIER_ROLE = int(Role.KEYWORD), int(Role.CARRIER)
REPAIR_ROLE, SILENCE_ROLE = int(Role.REPAIR), int(Role.SILENCE)
WORD_END_BEAM = 0.8
"""Word ends fan out widely, so they are held to this share of the beam."""
REWIND_WORDS = 5
"""The most words that a speaker may take back."""
REWIND_COST, RESTART_COST = 0.4, 3.5
"""Nats: for each word taken back, and for starting again with no "sorry" or "I mean"."""
BINS = 64
"""Of the histogram by which the beam is narrowed."""
OUT_OF_REACH = 1e3
"""Nats. More than any beam, and less than the evidence's NEVER."""
Array = np.ndarray


def claim(tokens: Array, scores: Array, slots: Array, stamp: int, count: int, rivals: int,
          arc: int, node: int, phase: int, key: int, score: float) -> int:  # fmt: skip
    """The row for a token: `count` if it is new, an old row if it beats that one, or -1 if it is not worth keeping."""
    mask = len(slots) - 1
    slot = ((arc * 40503 + phase * 977 + node) * 2654435761 >> 7) & mask
    head = -1
    while slots[slot, 0] == stamp:
        other = int(slots[slot, 1])
        if tokens[other, ARC] == arc and tokens[other, PHASE] == phase and (phase < 0 or tokens[other, NODE] == node):
            head = other
            break
        slot = (slot + 1) & mask
    row, worst, length = head, head, 0
    while row >= 0 and tokens[row, KEY] != key:
        if scores[row] > scores[worst]:
            worst = row
        row, length = int(tokens[row, CHAIN]), length + 1
    if row < 0 and length >= rivals:
        row = worst
    if row >= 0:
        if scores[row] <= score:
            return -1
    elif count == len(scores):
        return -1
    else:
        row = count
        slots[slot, 0], slots[slot, 1] = stamp, row
        tokens[row, ARC], tokens[row, NODE], tokens[row, PHASE], tokens[row, CHAIN] = arc, node, phase, head
    tokens[row, KEY], scores[row] = key, score
    return row


def ceiling(outlooks: Array, count: int, best: float, beam: float, limit: int, bins: Array) -> float:
    """The worst outlook that the beam allows, narrowed until about `limit` are within it."""
    if count > limit:
        for i in range(BINS):
            bins[i] = 0
        for i in range(count):
            if outlooks[i] - best < beam:
                bins[min(BINS - 1, int((outlooks[i] - best) / beam * BINS))] += 1
        for i in range(BINS):
            limit -= bins[i]
            if limit < 0:
                return best + beam * (i + 1) / BINS
    return best + beam


def next_symbol(following: Array, symbols: Array, siblings: Array, node: int) -> float:
    """The least that the rest can cost, given the symbols that may follow a node. After a word, any may."""
    least, child = OUT_OF_REACH, node + 1
    if symbols[child] == END:
        return 0.0
    while True:
        least = min(least, following[symbols[child]])
        if siblings[child] == 0:
            return least
        child += int(siblings[child])


def advance(stop: int, counters: Array, settings: Array,
            enter: Array, stay: Array, ahead: Array, awaited: Array, sounding: Array, edges: Array, beams: Array,
            units: Array, junctions: Array,
            symbols: Array, siblings: Array, words: Array, costs: Array, roots: Array, roles: Array, entry_costs: Array,
            first_arc: Array, arcs: Array, banks: Array, bank_scores: Array, outlooks: Array, slots: Array,
            bins: Array, history: Array, totals: Array, trails: Array, wanted: Array) -> int:  # fmt: skip
    """Search up to frame `stop`, where it ends with that frame's hubs made. It can be called again to go on.

    `banks` holds the tokens of even frames, of odd frames, and the hubs. `ahead` is the backward trellis by the
    unit that a token is in, and `awaited`, unless it is empty, by the symbol that the token must enter next. That
    is not known to a token whose own symbol is `sounding` at the frame or is the next to sound.
    Returns early when the caller has to expand the `wanted` arcs, or give the history more room.
    """
    phases, rivals, keyed = units.shape[2], int(settings[RIVALS]), not settings[MERGE_MEANINGS]
    hubs, hub_scores = banks[2], bank_scores[2]
    awaiting = len(awaited) > 0
    while True:
        frame, active = int(counters[FRAME]), int(counters[ACTIVE])
        tokens, scores = banks[frame % 2], bank_scores[frame % 2]
        if counters[TRAILS] + 2 * len(scores) >= len(trails):
            return NEEDS_ROOM
        best = np.inf
        for i in range(active):
            unit = units[tokens[i, LEFT], symbols[tokens[i, NODE]], tokens[i, PHASE]]
            outlooks[i] = scores[i] + ahead[frame, unit]
            if awaiting and sounding[frame] != symbols[tokens[i, NODE]]:
                outlooks[i] += next_symbol(awaited[frame], symbols, siblings, int(tokens[i, NODE]))
            best = min(best, outlooks[i])
        limit = ceiling(outlooks, active, best, beams[frame], int(settings[TOKEN_LIMIT]), bins)

        if counters[HUBS] < 0:
            # Word ends. `wanted` first lists the tokens that end a word, and then the arcs that lead nowhere yet.
            if counters[RECORDS] + len(hub_scores) > len(totals):
                return NEEDS_ROOM
            last = frame == len(edges)
            reach, ending = np.inf if last else min(limit, best + beams[frame] * WORD_END_BEAM), 0
            for i in range(active):
                if outlooks[i] <= reach and tokens[i, PHASE] == phases - 1 and symbols[tokens[i, NODE] + 1] == END:
                    outlook = scores[i] + (0 if last else edges[frame] + ahead[frame, -1])
                    if outlook <= reach:
                        wanted[ending], outlooks[len(scores) + ending] = i, outlook
                        ending += 1
            if ending and not last:
                reach = ceiling(outlooks[len(scores) :], ending, best, reach - best, int(settings[HUB_LIMIT]), bins)
            kept = missing = 0
            for j in range(ending):
                if outlooks[len(scores) + j] <= reach:
                    wanted[kept], kept = wanted[j], kept + 1
            for j in range(kept):
                if arcs[tokens[wanted[j], ARC], 1] < 0:
                    wanted[missing], missing = tokens[wanted[j], ARC], missing + 1
            if missing:
                counters[WANTED] = missing
                return NEEDS_ARCS
            counters[STAMP] += 1
            stamp, count = int(counters[STAMP]), 0
            for j in range(kept):
                i = int(wanted[j])
                terminal, leaf = int(arcs[tokens[i, ARC], 0]), int(tokens[i, NODE]) + 1
                role = roles[terminal]
                while symbols[leaf] == END:
                    past, key, category = int(tokens[i, PAST]), int(tokens[i, KEY]), int(arcs[tokens[i, ARC], 1])
                    score = scores[i] + costs[leaf] * COST_STEP
                    if role == KEYWORD_ROLE or role > SILENCE_ROLE or (role == CARRIER_ROLE and keyed):
                        key = (key * 1000003 + int(words[leaf]) * 8191 + terminal + 1) % 2147483647
                    rewinds = role == REPAIR_ROLE or (settings[RESTARTS] and role <= CARRIER_ROLE)
                    for back in range(REWIND_WORDS + 1 if rewinds else 1):
                        if back == 1 and role != REPAIR_ROLE:
                            score += RESTART_COST
                        elif back:
                            past, score = int(history[past, PREVIOUS]), score + REWIND_COST
                            if past < 0 or history[past, TERMINAL] < 0:
                                break
                        elif role == REPAIR_ROLE:
                            continue
                        if back:
                            category, key = int(history[past, CATEGORY]), int(history[past, KEYWORDS])
                        row = claim(hubs, hub_scores, slots, stamp, count, rivals, category, 0, -1, key, score)
                        if row >= 0:
                            hubs[row, NODE], hubs[row, PAST], hubs[row, ORIGIN], hubs[row, BEGIN] = leaf, past, i, back
                            count = max(count, row + 1)
                    if siblings[leaf] == 0:
                        break
                    leaf += int(siblings[leaf])
            for j in range(count):
                record, i = counters[RECORDS] + j, hubs[j, ORIGIN]
                history[record, PREVIOUS], history[record, TERMINAL] = hubs[j, PAST], arcs[tokens[i, ARC], 0]
                history[record, WORD], history[record, FIRST] = words[hubs[j, NODE]], tokens[i, BEGIN]
                history[record, LAST], history[record, CATEGORY] = frame, hubs[j, ARC]
                history[record, KEYWORDS], totals[record] = hubs[j, KEY], hub_scores[j]
                history[record, TAKEN_BACK] = tokens[i, PAST] if hubs[j, BEGIN] else -1
                hubs[j, PAST], hubs[j, LEFT] = record, symbols[tokens[i, NODE]]
                history[record, SPELLED] = trail = counters[TRAILS] + j
                trails[trail, 0], trails[trail, 1], trails[trail, 2] = (
                    tokens[i, TRAIL],
                    hubs[j, LEFT],
                    tokens[i, ENTERED],
                )
            counters[TRAILS] += count
            counters[RECORDS] += count
            counters[HUBS] = count
        if frame >= stop:
            return DONE

        # Consume the frame. Every token stays, takes its next phase or enters its children; a hub enters its tries.
        coming, coming_scores = banks[1 - frame % 2], bank_scores[1 - frame % 2]
        counters[STAMP] += 1
        stamp, count, beam = int(counters[STAMP]), 0, beams[frame + 1]
        entering, staying, onward = enter[frame], stay[frame], ahead[frame + 1]
        bound = OUT_OF_REACH + (best if active else 0)
        for i in range(active):
            if outlooks[i] <= best + 1:
                unit = units[tokens[i, LEFT], symbols[tokens[i, NODE]], tokens[i, PHASE]]
                outlook = scores[i] + staying[unit] + onward[unit]
                if awaiting and sounding[frame + 1] != symbols[tokens[i, NODE]]:
                    outlook += next_symbol(awaited[frame + 1], symbols, siblings, int(tokens[i, NODE]))
                bound = min(bound, outlook + beam)
        for i in range(active + counters[HUBS]):
            if i < active:
                if outlooks[i] > limit:
                    continue
                source, row, base = tokens, i, scores[i]
                begin, first, end = int(tokens[i, BEGIN]), -1, 1
            else:
                source, row, base = hubs, i - active, hub_scores[i - active] + edges[frame]
                begin, first, end = frame, int(first_arc[hubs[row, ARC]]), int(first_arc[hubs[row, ARC] + 1])
            key, past = int(source[row, KEY]), source[row, PAST]
            for move in range(first, end):
                arc, node, left = int(source[row, ARC]), int(source[row, NODE]), int(source[row, LEFT])
                phase, start, moving, branching = int(source[row, PHASE]), base, entering, False
                entered, trail = int(source[row, ENTERED]), int(source[row, TRAIL])
                if i >= active:
                    arc, node, phase, branching = move, int(roots[arcs[move, 0]]), 0, True
                    entered, trail = frame, -1
                    start += entry_costs[arcs[move, 0]]
                    if node < 0 or start > bound or (frame > 0 and roles[arcs[move, 0]] == SILENCE_ROLE):
                        continue
                elif move < 0:
                    moving = staying
                elif phase < phases - 1:
                    phase += 1
                else:
                    left, node, phase, branching = int(symbols[node]), node + 1, 0, True
                    free = int(counters[TRAILS])  # The row is kept only if a child takes it.
                    trails[free, 0], trails[free, 1], trails[free, 2] = trail, left, entered
                    entered, trail = frame, free
                while True:
                    symbol = symbols[node]
                    if symbol != END:
                        unit = units[left, symbol, phase]
                        score = start + moving[unit] + (junctions[left, symbol] if branching else 0)
                        outlook = score + onward[unit]
                        if awaiting and outlook <= bound and sounding[frame + 1] != symbol:
                            outlook += next_symbol(awaited[frame + 1], symbols, siblings, node)
                        if outlook <= bound:
                            bound = min(bound, outlook + beam)
                            new = claim(
                                coming, coming_scores, slots, stamp, count, rivals, arc, node, phase, key, score
                            )
                            if new >= 0:
                                coming[new, LEFT], coming[new, PAST], coming[new, BEGIN] = left, past, begin
                                coming[new, ENTERED], coming[new, TRAIL] = entered, trail
                                count, counters[TRAILS] = max(count, new + 1), max(counters[TRAILS], trail + 1)
                    if not branching or siblings[node] == 0:
                        break
                    node += int(siblings[node])
        counters[FRAME], counters[ACTIVE], counters[HUBS] = frame + 1, count, -1
        counters[VISITED] += count
