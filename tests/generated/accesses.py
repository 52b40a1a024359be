"""The statements of a generated shader that touch a resource. Each method writes GLSL and returns its meaning."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random
from typing import Callable

from model import MASK, MAX_LANES, Invocation, Step, Value
from resources import (COMBINED, IMAGE, SAMPLER, STORAGE, STORAGE_TEXELS, TEXTURE, UNIFORM_TEXELS, Member, Resource)

# The texel that each VkSamplerAddressMode finds at this coordinate. The last is in the border, which is zero.
SAMPLE_AT, SAMPLED_TEXELS = "vec2(1.3125, 0.5)", [2, 5, 7, 8]
FOLDS = """\
void absorb(uint x) { sum = sum * 31u ^ x; }
void absorb(uvec2 x) { absorb(x.x); absorb(x.y); }
void absorb(uvec3 x) { absorb(x.xy); absorb(x.z); }
void absorb(uvec4 x) { absorb(x.xy); absorb(x.zw); }
void absorb(vec3 x) { absorb(floatBitsToUint(x)); }
void absorb(vec4 x) { absorb(floatBitsToUint(x)); }
void absorb(mat3x4 x) { absorb(x[0]); absorb(x[1]); absorb(x[2]); }
void absorb(mat4x3 x) { absorb(x[0]); absorb(x[1]); absorb(x[2]); absorb(x[3]); }
void absorb(Item x) { absorb(uvec4(x.a, x.b, x.c)); absorb(x.d); absorb(uvec4(x.e, x.f)); absorb(x.g[0]); }"""


def in_order(steps: list[Step]) -> Step:
    def run(invocation: Invocation) -> None:
        for step in steps:
            step(invocation)

    return run


@dataclass
class Place:
    resource: Resource
    descriptor: Value  # of a Target
    position: Value  # counts elements
    member: Member

    def words(self, invocation: Invocation) -> list[int]:
        first = self.position.of(invocation) * self.resource.element.words + self.member.first
        return [first + offset for offset in self.member.offsets or range(self.member.count)]

    def block_text(self) -> str:
        return f"{self.descriptor.text}.data[{self.position.text}]{self.member.suffix}"

    def texel_text(self) -> str:
        coordinate = f"ivec2({self.position.text}, 0)" if self.resource.kind.is_image else f"int({self.position.text})"
        return f"{self.descriptor.text}, {coordinate}"


class Accesses:
    def __init__(self, random: Random, resources: list[Resource], index: Callable[[], Value]):
        self.random, self.resources, self.index = random, resources, index
        self.lines: list[str] = []
        self.serial = 0

    def new_number(self) -> int:
        self.serial += 1
        return self.serial

    def new_tag(self) -> int:
        """A constant that the compiled code holds only for as long as it keeps one reload, store or loop."""
        return self.random.randrange(1 << 28, 1 << 31) | 1

    def emit_site(self, text: str) -> int:
        site = 1000 * self.new_number()
        self.lines += [f"#line {site}", text]
        return site

    def find(self, is_wanted: Callable[[Resource], bool]) -> Resource | None:
        candidates = [resource for resource in self.resources if is_wanted(resource)]
        return self.random.choice(candidates) if candidates else None

    def opaque(self, number: int) -> Value:
        """Equal numbers that no compiler can know to be equal."""
        return Value(f"(push.zero * {2 * self.new_number() + 1}u + {number}u)", lambda _: number, True)

    def select(self, resource: Resource, index: Value | None = None) -> Value:
        if resource.is_parameter:
            return Value(resource.name, lambda invocation: invocation.variables[resource.name], True)
        if not resource.is_array:
            return Value(resource.name, lambda _: resource.targets[0], True)
        index = index or self.index()
        count = len(resource.targets)
        text = f"{index.text} & 1u" if count == 2 else f"{index.text} % {count}u"
        if resource.heap_index is not None:
            text = f"{resource.heap_index}u + ({text})"
        # An index into the heap itself may diverge without saying so.
        if not index.is_uniform and (resource.heap_index is None or self.random.random() < 0.3):
            text = f"nonuniformEXT({text})"
        return Value(f"{resource.name}[{text}]", lambda invocation: resource.targets[index.of(invocation) % count],
                     index.is_uniform)

    def own_position(self, resource: Resource, offset: Value) -> Value:
        share = resource.words // resource.element.words // MAX_LANES
        return Value(f"lane * {share}u + {offset.text}", lambda invocation: invocation.lane * share +
                     offset.of(invocation))

    def place(self, resource: Resource, spare: int = 0) -> Place:
        """Leaves room for `spare` more elements after it."""
        is_shared = not resource.is_written and (resource.words < 32 or self.random.random() < 0.6)
        room = resource.words // resource.element.words // (1 if is_shared else MAX_LANES) - spare
        number, index = self.random.randrange(room), self.index()
        offset = self.random.choice([
            Value(f"{number}u", lambda _: number), self.opaque(number),
            Value(f"{index.text} % {room}u", lambda invocation: index.of(invocation) % room)])
        return Place(resource, self.select(resource), offset if is_shared else self.own_position(resource, offset),
                     self.random.choice(resource.element.members))

    def load(self, place: Place, name: str) -> Step:
        """Declares the variable `name`, which holds a list of words in the model."""
        kind = place.resource.kind
        sampler = self.find(lambda resource: resource.kind is SAMPLER) if kind is TEXTURE else None
        if (sampler or kind is COMBINED) and self.random.random() < 0.7:
            return self.sample(place.descriptor, self.select(sampler) if sampler else None, name)
        text = (f"imageLoad({place.texel_text()}).x" if kind in (IMAGE, STORAGE_TEXELS) else
                f"texelFetch({place.texel_text()}).x" if kind is UNIFORM_TEXELS else
                f"texelFetch({place.texel_text()}, 0).x" if kind.is_image else place.block_text())
        site = self.emit_site(f"{place.member.type} {name} = {text};")

        def run(invocation: Invocation) -> None:
            target = replace(place.descriptor.of(invocation), sampler=0)
            invocation.variables[name] = [invocation.load(site, target, word) for word in place.words(invocation)]

        return run

    def sample(self, image: Value, sampler: Value | None, name: str) -> Step:
        text = f"usampler2D({image.text}, {sampler.text})" if sampler else image.text
        if sampler and "nonuniformEXT" in text:
            text = f"nonuniformEXT({text})"
        site = self.emit_site(f"uint {name} = textureLod({text}, {SAMPLE_AT}, 0.0).x;")

        def run(invocation: Invocation) -> None:
            target = replace(image.of(invocation), sampler=(sampler or image).of(invocation).sampler)
            invocation.variables[name] = [invocation.load(site, target, SAMPLED_TEXELS[target.sampler])]

        return run

    def store(self, place: Place, source: str = "") -> Step:
        """Stores the variable `source`, or else words that come from the sum."""
        tag = 0 if source else self.new_tag()
        value = source or f"(sum ^ {tag:#x}u)"
        if not source and place.member.type == "Item":
            place = replace(place, member=place.resource.element.members[3])
        if not source and place.member.count > 1:
            value += f" + {place.member.type}({', '.join(str(i) for i in range(place.member.count))})"
        site = self.emit_site(f"{place.block_text()} = {value};" if place.resource.kind is STORAGE else
                              f"imageStore({place.texel_text()}, uvec4({value}));")

        def run(invocation: Invocation) -> None:
            for i, word in enumerate(place.words(invocation)):
                stored = invocation.variables[source][i] if source else (invocation.sum ^ tag) + i
                invocation.store(site, place.descriptor.of(invocation), word, stored, tag)

        return run

    def absorb(self, name: str) -> Step:
        self.lines.append(f"absorb({name});")

        def run(invocation: Invocation) -> None:
            for word in invocation.variables[name]:
                invocation.absorb(word)

        return run

    def read(self, place: Place) -> Step:
        name = f"t{self.new_number()}"
        return in_order([self.load(place, name), self.absorb(name)])

    def atomic(self, place: Place) -> Step:
        resource, name = place.resource, f"t{self.new_number()}"
        place = replace(place, member=self.random.choice([m for m in resource.element.members if m.count == 1]))
        operation, result = self.random.choice([("Add", int.__add__), ("Xor", int.__xor__), ("Max", max),
                                                ("Exchange", lambda _, new: new)])
        site = self.emit_site(f"uint {name} = " + (f"atomic{operation}({place.block_text()}, sum);"
                                                   if resource.kind is STORAGE else
                                                   f"imageAtomic{operation}({place.texel_text()}, sum);"))

        def run(invocation: Invocation) -> None:
            target, word = place.descriptor.of(invocation), place.words(invocation)[0]
            old = invocation.load(site, target, word)
            invocation.store(site, target, word, result(old, invocation.sum))
            invocation.variables[name] = [old]

        # Out of bounds, the old value is undefined.
        is_defined = all(target.words == resource.words for target in resource.targets)
        return in_order([run, self.absorb(name)]) if is_defined else run

    def length(self, resource: Resource) -> Step:
        descriptor, name = self.select(resource), f"t{self.new_number()}"
        query = {STORAGE: "{}.data.length()", STORAGE_TEXELS: "imageSize({})", UNIFORM_TEXELS: "textureSize({})"}
        site = self.emit_site(f"uint {name} = {query[resource.kind].format(descriptor.text)};")

        def run(invocation: Invocation) -> None:
            target = descriptor.of(invocation)
            invocation.trace.reached[site, invocation.path].add(target)
            invocation.variables[name] = [target.words // resource.element.words]

        return in_order([run, self.absorb(name)])

    def compare(self, before: str, after: str) -> Step:
        """A compiler that takes two loads for one folds the tag away."""
        tag = self.new_tag()
        self.lines.append(f"absorb(({before} ^ {after}) * {tag:#x}u);")

        def run(invocation: Invocation) -> None:
            difference = invocation.variables[before][0] ^ invocation.variables[after][0]
            if difference:
                invocation.trace.needed_tags[tag] = "reload"
            invocation.absorb(difference * tag & MASK)

        return run

    def wait(self, place: Place) -> Step:
        """Spins on a volatile word, which never holds the tag here."""
        tag = self.new_tag()
        place = replace(place, member=next(member for member in place.resource.element.members if member.count == 1))
        site = self.emit_site(f"while ({place.block_text()} == {tag:#x}u) {{}}")

        def run(invocation: Invocation) -> None:
            assert invocation.load(site, place.descriptor.of(invocation), place.words(invocation)[0]) != tag
            invocation.trace.needed_tags[tag] = "loop"

        return run
