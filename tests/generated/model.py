"""What the specification says a generated shader does, worked out one invocation at a time.

Every buffer and image is an "object": a row of words whose first contents runner.c shares. No two invocations touch
the same word if either writes it, so their order does not matter.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Callable

MASK = 0xFFFFFFFF
MAX_LANES = 4
BUFFER_WORDS, IMAGE_WORDS = 128, 8
BUFFER_OBJECTS, IMAGE_OBJECTS = range(0, 40), range(40, 72)

Cell = tuple[int, int]  # an object and a word of it


def first_contents(cell: Cell) -> int:
    return ((cell[0] << 8 | cell[1]) + 1) * 2654435761 & MASK


@dataclass(frozen=True)
class Target:
    """What a descriptor describes. A null descriptor has no words."""
    object: int = 0
    words: int = 0
    sampler: int = 0  # a VkSamplerAddressMode


@dataclass
class Trace:
    """The results, and the facts about the run that a compiler must respect. A site is an access's source line."""
    memory: dict[Cell, int] = field(default_factory=dict)
    # A site that writes a word, and another that reads it before or after.
    hazards: set[tuple[int, int]] = field(default_factory=set)
    # The constants that the results depend on; see Accesses.new_tag.
    needed_tags: dict[int, str] = field(default_factory=dict)
    reached: dict[tuple[int, tuple[int, ...]], set[Target]] = field(default_factory=lambda: defaultdict(set))
    readers: dict[Cell, set[int]] = field(default_factory=lambda: defaultdict(set))
    writers: dict[Cell, set[int]] = field(default_factory=lambda: defaultdict(set))
    store_tags: dict[Cell, int] = field(default_factory=dict)

    def changes(self) -> dict[Cell, int]:
        return {cell: value for cell, value in self.memory.items() if value != first_contents(cell)}

    def divergent_sites(self) -> set[int]:
        """Where invocations that were executing together reached different descriptors."""
        return {site for (site, _), targets in self.reached.items() if len(targets) > 1}

    def tags(self) -> dict[int, str]:
        return {**self.needed_tags, **dict.fromkeys(self.store_tags.values(), "store")}


@dataclass
class Invocation:
    trace: Trace
    lane: int
    sum: int = 0
    variables: dict = field(default_factory=dict)
    path: tuple[int, ...] = ()  # the iteration of each loop that it is in

    def load(self, site: int, target: Target, word: int) -> int:
        self.trace.reached[site, self.path].add(target)
        if word >= target.words:
            return 0
        cell = target.object, word
        self.trace.readers[cell].add(site)
        self.trace.hazards.update((writer, site) for writer in self.trace.writers[cell])
        return self.trace.memory.get(cell, first_contents(cell))

    def store(self, site: int, target: Target, word: int, value: int, tag: int = 0) -> None:
        self.trace.reached[site, self.path].add(target)
        if word >= target.words:
            return
        cell = target.object, word
        self.trace.writers[cell].add(site)
        self.trace.hazards.update((site, reader) for reader in self.trace.readers[cell])
        self.trace.memory[cell] = value & MASK
        self.trace.store_tags.pop(cell, None)
        if tag:
            self.trace.store_tags[cell] = tag

    def absorb(self, value: int) -> None:
        self.sum = (self.sum * 31 ^ value) & MASK


@dataclass
class Value:
    """A GLSL expression, and its meaning."""
    text: str
    of: Callable
    is_uniform: bool = False  # evidently so


Step = Callable[[Invocation], None]


class Break(Exception):
    pass


class Continue(Exception):
    pass


class Return(Exception):
    pass
