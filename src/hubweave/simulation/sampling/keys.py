"""The keys of elements' random numbers: `key_of("element", *name)`, for millions of lanes at once.

That takes BLAKE2b (RFC 7693) in compiled code, for hashlib costs a Python call for each.
"""

import json
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Ints
from hubweave.graph.graph import Graph
from hubweave.kernels import compiled, inlined
from hubweave.simulation.elements import Elements
from hubweave.simulation.sampling.draws import Keys, key_of

FEW = 500  # elements, for which `key_of` and its cache are quicker
BLOCK = 128

_START = np.array(
    [
        *(0x6A09E667F3BCC908, 0xBB67AE8584CAA73B, 0x3C6EF372FE94F82B, 0xA54FF53A5F1D36F1),
        *(0x510E527FADE682D1, 0x9B05688C2B3E6C1F, 0x1F83D9ABFB41BD6B, 0x5BE0CD19137E2179),
    ],
    dtype=np.uint64,
)
_ROUNDS = (
    "0123456789abcdef ea489fd61c02b753 b8c052fdae367194 7931dcbe265a40f8 905724afe1bc683d 2c6a0b834d75fe19 "
    "c51fed4a0763928b db7ec13950f4862a 6fe9b308c2d714a5 a2847615fb9e3cd0 0123456789abcdef ea489fd61c02b753"
)
_SCHEDULE = np.array([[int(digit, 16) for digit in order] for order in _ROUNDS.split()], dtype=np.uint8)


def element_keys(elements: Elements) -> Keys:
    if len(elements) <= FEW:
        return np.array([key_of("element", *name) for name in elements.names], dtype=np.uint64)
    is_lane, mode = elements.start != elements.end, np.zeros(len(elements), dtype=np.int64)
    mode[is_lane] = elements.graph.lane_mode
    return lane_keys(elements.graph, elements.start, elements.end, mode)


def lane_keys(
    graph: Graph, tail: NDArray[np.integer], head: NDArray[np.integer], mode: NDArray[np.integer]
) -> Keys:
    """Where tail and head are the same, the key is that node's."""
    texts = [*map(_item, graph.ids), *map(_item, graph.modes), b"", b'["element"', b"]"]
    nothing, pieces = len(texts) - 3, np.empty((len(tail), 5), dtype=np.int32)
    pieces[:, 0], pieces[:, 1], pieces[:, 4] = nothing + 1, tail, nothing + 2
    pieces[:, 2], pieces[:, 3] = np.where(tail == head, nothing, head), len(graph.ids) + mode
    return _digests(*_joined(texts), pieces)


def _item(name: str | None) -> bytes:
    return b"" if name is None else b", " + json.dumps(name).encode()


def _joined(texts: Sequence[bytes]) -> tuple[NDArray[np.uint8], Ints]:
    return np.frombuffer(bytearray().join(texts), dtype=np.uint8), np.cumsum(
        [0, *map(len, texts)], dtype=np.int64
    )


@compiled("lane keys")
def _digests(text: NDArray[np.uint8], starts: Ints, pieces: Annotated[NDArray[np.int32], 2]) -> Keys:
    """The 8-byte digest of each row's pieces of the text, one after another."""
    keys = np.empty(len(pieces), np.uint64)
    state, words, mixed = np.empty(8, np.uint64), np.empty(16, np.uint64), np.empty(16, np.uint64)
    block = words.view(np.uint8)
    for row in range(len(pieces)):
        for word in range(8):
            state[word], words[word], words[8 + word] = _START[word], 0, 0
        state[0] ^= np.uint64(0x01010008)
        length = 0
        for column in range(pieces.shape[1]):
            for place in range(starts[pieces[row, column]], starts[pieces[row, column] + 1]):
                if length and not length % BLOCK:
                    _compress(state, words, mixed, length, False)
                    words[:] = 0
                block[length % BLOCK] = text[place]
                length += 1
        _compress(state, words, mixed, length, True)
        keys[row] = state[0]
    return keys


@inlined
def _compress(state: Keys, words: Keys, mixed: Keys, length: int, is_last: bool) -> None:
    for word in range(8):
        mixed[word], mixed[8 + word] = state[word], _START[word]
    mixed[12] ^= np.uint64(length)
    if is_last:
        mixed[14] = ~mixed[14]
    for turn in range(12):
        for shift in range(2):  # columns, then diagonals
            for a in range(4):
                b, c, d = 4 + (a + shift) % 4, 8 + (a + 2 * shift) % 4, 12 + (a + 3 * shift) % 4
                place = 8 * shift + 2 * a
                _mix(mixed, a, b, c, d, words[_SCHEDULE[turn, place]], 32, 24)
                _mix(mixed, a, b, c, d, words[_SCHEDULE[turn, place + 1]], 16, 63)
    for word in range(8):
        state[word] ^= mixed[word] ^ mixed[8 + word]


@inlined
def _mix(v: Keys, a: int, b: int, c: int, d: int, word: np.uint64, first: int, second: int) -> None:
    v[a] += v[b] + word
    v[d] = _rotated(v[d] ^ v[a], first)
    v[c] += v[d]
    v[b] = _rotated(v[b] ^ v[c], second)


@inlined
def _rotated(word: np.uint64, bits: int) -> np.uint64:
    return (word >> np.uint64(bits)) | (word << np.uint64(64 - bits))
