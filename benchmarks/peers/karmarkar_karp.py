"""The largest differencing method in plain Python, the algorithm with which verl splits a batch over its ranks.

This is not verl's code. It is written from Karmarkar and Karp (1982) and, for equal counts, from Michiels, Korst, Aarts
and van Leeuwen (2003).
"""

import heapq


def split(lengths: list[int], parts: int, equal_counts: bool) -> list[list[int]]:
    """The positions in each part."""
    order = sorted(range(len(lengths)), key=lengths.__getitem__)
    row = parts if equal_counts else 1
    heap = []
    for start in range(0, len(order), row):
        subsets = [(0, [])] * (parts - row) + [(lengths[item], [item]) for item in order[start : start + row]]
        heap.append((subsets[0][0] - subsets[-1][0], start, subsets))
    heapq.heapify(heap)
    while len(heap) > 1:
        (_, tie, first), (_, _, second) = heapq.heappop(heap), heapq.heappop(heap)
        subsets = sorted((a + b, these + those) for (a, these), (b, those) in zip(first, reversed(second), strict=True))
        heapq.heappush(heap, (subsets[0][0] - subsets[-1][0], tie, subsets))
    return [items for _, items in heap[0][2]]
