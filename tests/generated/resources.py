"""Random resources: their GLSL declarations, and the descriptors and mappings that runner.c sets up for them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from random import Random

from model import BUFFER_OBJECTS, BUFFER_WORDS, IMAGE_OBJECTS, IMAGE_WORDS, Target, first_contents

# VkDescriptorMappingSourceEXT
(CONSTANT_OFFSET, PUSH_INDEX, INDIRECT_INDEX, INDIRECT_INDEX_ARRAY, HEAP_DATA, PUSH_DATA, PUSH_ADDRESS,
 INDIRECT_ADDRESS, RECORD_INDEX, RECORD_DATA, RECORD_ADDRESS) = range(11)
PUSH_BLOCK_WORDS, PUSH_WORDS = 8, 64
INLINE_WORDS = 8
SAMPLER_MODES = 4


@dataclass(frozen=True)
class Kind:
    name: str
    glsl_type: str = ""  # none for a block
    descriptor_type: int = 0
    can_write: bool = False
    is_image: bool = False

    @property
    def unit(self) -> str:
        """Which of the driver's descriptor sizes its heap offsets count in."""
        return "sampler" if self is SAMPLER else "image" if self.glsl_type else "buffer"


SAMPLER = Kind("sampler", "sampler")
COMBINED = Kind("combined", "usampler2D", 2, is_image=True)
TEXTURE = Kind("texture", "utexture2D", 2, is_image=True)
IMAGE = Kind("image", "uimage2D", 3, can_write=True, is_image=True)
UNIFORM_TEXELS = Kind("texels", "utextureBuffer", 4)
STORAGE_TEXELS = Kind("storage_texels", "uimageBuffer", 5, can_write=True)
UNIFORM = Kind("constants", descriptor_type=6)
STORAGE = Kind("storage", descriptor_type=7, can_write=True)


@dataclass(frozen=True)
class Member:
    suffix: str
    type: str
    first: int
    count: int
    offsets: tuple[int, ...] = ()  # from the first, where its words are not in order


@dataclass(frozen=True)
class Element:
    """What a block is an array of, and the parts of it that can be accessed."""
    type: str
    words: int
    members: tuple[Member, ...]
    layout: str = ""


STRUCTURES = """\
struct Item { uint a, b; uvec2 c; uvec4 d; uvec3 e; uint f; uvec4 g[1]; };
struct Columns { uint a; mat3x4 m; };
struct Rows { uint a; mat4x3 m; };"""
WORD = Element("uint", 1, (Member("", "uint", 0, 1),))
PAIR = Element("uvec2", 2, (Member("", "uvec2", 0, 2), Member(".y", "uint", 1, 1)))
VECTOR = Element("uvec4", 4, (Member("", "uvec4", 0, 4), Member(".z", "uint", 2, 1)))
ITEM = Element("Item", 16, (Member(".a", "uint", 0, 1), Member(".b", "uint", 1, 1), Member(".c", "uvec2", 2, 2),
                            Member(".d", "uvec4", 4, 4), Member(".e", "uvec3", 8, 3), Member(".f", "uint", 11, 1),
                            Member(".g[0].y", "uint", 13, 1), Member("", "Item", 0, 16)))
# These two are only read.
COLUMNS = Element("Columns", 16, (Member(".a", "uint", 0, 1), Member(".m", "mat3x4", 4, 12),
                                  Member(".m[1]", "vec4", 8, 4)))
ROWS = Element("Rows", 16, (Member(".a", "uint", 0, 1), Member(".m[2]", "vec3", 6, 3, (0, 4, 8)),
                            Member(".m", "mat4x3", 4, 12, (0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11))), ", row_major")


@dataclass(eq=False)
class Resource:
    kind: Kind
    name: str
    targets: list[Target] = field(default_factory=list)
    is_array: bool = False
    element: Element = WORD
    words: int = 0  # that the shader may reach; a descriptor may cover fewer
    qualifiers: str = ""
    is_written: bool = False  # a resource may be only read without saying so
    has_format: bool = False
    source: int | None = None  # of its mapping
    has_descriptor: bool = True
    heap_index: int | None = None  # where the shader indexes the heap itself
    twin: Resource | None = None  # another binding of the same memory; both are decorated Aliased
    is_parameter: bool = False

    @property
    def can_read(self) -> bool:
        return "writeonly" not in self.qualifiers and self.kind is not SAMPLER

    @property
    def can_write(self) -> bool:
        return self.is_written and "readonly" not in self.qualifiers


@dataclass
class Terms:
    """One side of a mapping's formula. Heap offsets and strides count descriptors; the others, bytes."""
    heap_offset: int = 0
    data_offset: int = 0
    address_offset: int = 0
    index_stride: int = 0
    array_stride: int = 0

    def __str__(self) -> str:
        return " ".join(str(number) for number in vars(self).values())


class Bindings:
    """Declares resources, and collects the commands for runner.c."""

    def __init__(self, random: Random, has_record: bool, checks_bounds: bool, names_formats: bool):
        self.random, self.has_record, self.checks_bounds = random, has_record, checks_bounds
        self.names_formats = names_formats  # of all storage images, as SwiftShader needs
        self.resources: list[Resource] = []
        self.declarations: list[str] = []
        self.commands: list[str] = []
        self.objects = {False: iter(BUFFER_OBJECTS), True: iter(IMAGE_OBJECTS)}
        # Whatever the descriptor sizes, the images lie beyond the buffers.
        self.next_slot = {"buffer": 16, "image": 2048, "sampler": 16}
        self.next_word = {"push": PUSH_BLOCK_WORDS, "record": 0, "table": 0}
        self.pushes_from_top = random.random() < 0.5
        self.inline_blocks = 0

    def add(self, kind: Kind, is_written: bool) -> Resource:
        random = self.random
        resource = Resource(kind, f"{kind.name}{len(self.resources)}", is_written=is_written,
                            words=IMAGE_WORDS if kind.is_image else BUFFER_WORDS,
                            has_format=random.random() < 0.4 or self.names_formats)
        resource.element = self.choose_element(resource)
        if kind.can_write:
            resource.qualifiers = random.choice(["", "", "", "restrict", "coherent", "volatile", "writeonly"]
                                                if is_written else ["", "readonly", "restrict readonly"])
        from_heap = kind is not COMBINED and random.random() < 0.25
        resource.is_array = from_heap or random.random() < 0.5
        source = None if from_heap else self.choose_source(resource)
        resource.targets = [self.new_target(resource) for _ in range(random.randint(2, 3) if resource.is_array else 1)]
        self.declare(resource, source)
        if is_written and not from_heap and not resource.qualifiers and random.random() < 0.4:
            self.add_twin(resource)
        return resource

    def add_result(self) -> Resource:
        """A buffer that is always in bounds, so that every invocation's sum can be seen."""
        result = Resource(STORAGE, "result", [Target(next(self.objects[False]), BUFFER_WORDS)], words=BUFFER_WORDS,
                          is_written=True)
        self.declare(result, self.choose_source(result))
        return result

    def add_twin(self, first: Resource) -> None:
        # Never readonly: compilers, spirv-opt among them, take that to mean that nothing writes the memory.
        twin = replace(first, name=first.name + "_twin", twin=first, element=self.choose_element(first),
                       qualifiers=self.random.choice(["", "", "writeonly"]))
        first.twin = twin
        is_whole = all(target.words == first.words for target in first.targets)
        self.declare(twin, self.choose_source(twin, needs_descriptor=not is_whole))

    def choose_element(self, resource: Resource) -> Element:
        if resource.kind.glsl_type:
            return WORD
        if not resource.is_written and self.random.random() < 0.25:
            return self.random.choice([COLUMNS, ROWS])
        return self.random.choice([VECTOR, ITEM] + [WORD, WORD, PAIR] * (resource.kind is STORAGE))

    def choose_source(self, resource: Resource, needs_descriptor: bool = False) -> int:
        sources = [CONSTANT_OFFSET, PUSH_INDEX, INDIRECT_INDEX, INDIRECT_INDEX_ARRAY]
        sources += [RECORD_INDEX] * 2 * self.has_record
        plain = []
        if resource.kind.unit == "buffer" and not resource.is_array and not needs_descriptor:
            plain += [PUSH_ADDRESS, INDIRECT_ADDRESS] + [RECORD_ADDRESS] * 3 * self.has_record
            if resource.kind is UNIFORM and self.inline_blocks < 2:
                plain += [HEAP_DATA, PUSH_DATA] * 2 + [RECORD_DATA] * 4 * self.has_record
        source = self.random.choice(sources + plain)
        resource.has_descriptor = source in sources
        if source in (PUSH_DATA, RECORD_DATA):
            self.inline_blocks += 1
            resource.element, resource.words = VECTOR, INLINE_WORDS
        return source

    def new_target(self, resource: Resource) -> Target:
        kind, sampler = resource.kind, self.random.randrange(SAMPLER_MODES)
        if kind is SAMPLER:
            return Target(sampler=sampler)
        words = resource.words
        if self.checks_bounds and resource.has_descriptor and not kind.is_image and self.random.random() < 0.6:
            # A driver may round a uniform range up to 256 bytes.
            step = 64 if kind is UNIFORM else 1
            words = 0 if self.random.random() < 0.2 else self.random.randrange(step, words, step)
        return Target(next(self.objects[kind.is_image]), words, sampler if kind is COMBINED else 0)

    def declare(self, resource: Resource, source: int | None) -> None:
        kind, binding = resource.kind, 8 * len(self.resources) + 4
        self.resources.append(resource)
        resource.source = source
        if source is None:
            resource.heap_index = self.write_descriptors(kind, resource.targets, 1)
        else:
            self.map(resource, binding, source)
        layout = "descriptor_heap" if source is None else f"binding = {binding}"
        layout += resource.element.layout + ", r32ui" * (resource.has_format and kind in (IMAGE, STORAGE_TEXELS))
        length = resource.words // resource.element.words
        if kind.glsl_type:
            body = f"uniform {kind.glsl_type}"
        else:
            is_open = kind is STORAGE and resource.has_descriptor
            body = (f"{'buffer' if kind is STORAGE else 'uniform'} {resource.name.title()} "
                    f"{{ {resource.element.type} data[{'' if is_open else length}]; }}")
        array = "[]" if source is None else f"[{len(resource.targets)}]" * resource.is_array
        self.declarations.append(" ".join(f"layout({layout}) {resource.qualifiers} {body}".split()) +
                                 f" {resource.name}{array};")

    def write_descriptors(self, kind: Kind, targets: list[Target], stride: int) -> int:
        first = self.next_slot[kind.unit]
        self.next_slot[kind.unit] += len(targets) * stride
        for slot, target in zip(range(first, self.next_slot[kind.unit], stride), targets):
            if kind is SAMPLER:
                self.commands.append(f"sampler {slot} {target.sampler}")
            else:
                self.commands.append(f"resource {slot} {kind.descriptor_type} {target.object} {4 * target.words}")
        return first

    def take_words(self, area: str, count: int) -> int:
        count += count % 2
        first = self.next_word[area]
        self.next_word[area] += count
        if area != "push":
            return first
        assert first + count <= PUSH_WORDS
        return PUSH_WORDS + PUSH_BLOCK_WORDS - first - count if self.pushes_from_top else first

    def plant_words(self, area: str, values: list[int]) -> int:
        """Returns their offset in bytes, as the next two do."""
        first = self.take_words(area, len(values))
        self.commands += [f"word {area} {first + i} {value}" for i, value in enumerate(values)]
        return 4 * first

    def plant_address(self, area: str, target: Target) -> int:
        first = self.take_words(area, 2)
        self.commands.append(f"object_address {area} {first} {target.object}")
        return 4 * first

    def plant_table_address(self, terms: Terms, table_offset: int) -> None:
        terms.address_offset = min(table_offset, 8 * self.random.randrange(4))
        first = self.take_words("push", 2)
        self.commands.append(f"table_address push {first} {table_offset - terms.address_offset}")
        terms.data_offset = 4 * first

    def index_terms(self, kind: Kind, targets: list[Target], source: int, skipped: int) -> tuple[Terms, list[int]]:
        """Returns terms, and the indices to plant, that lead to new descriptors of the targets."""
        stride = self.random.randint(1, 2)
        first = self.write_descriptors(kind, targets, stride)
        if source == INDIRECT_INDEX_ARRAY:
            indices = [0] * skipped + [3 + i * stride for i in range(len(targets))]
            return Terms(first - 3, index_stride=1), indices
        index, index_stride = self.random.randrange(4), (source != CONSTANT_OFFSET) * self.random.randint(1, 3)
        return Terms(first - index * index_stride - skipped * stride, 0, 0, index_stride, stride), [index]

    def plant_indices(self, terms: Terms, source: int, indices: list[int]) -> None:
        if source in (PUSH_INDEX, RECORD_INDEX):
            terms.data_offset = self.plant_words("push" if source == PUSH_INDEX else "record", indices)
        elif source != CONSTANT_OFFSET:
            self.plant_table_address(terms, self.plant_words("table", indices))

    def plain_terms(self, target: Target, source: int) -> Terms:
        area, terms = "record" if source in (RECORD_DATA, RECORD_ADDRESS) else "push", Terms()
        if source == HEAP_DATA:
            pushed = 256 * self.random.randrange(3)
            self.commands.append(f"heap_data {target.object}")
            terms = Terms(1024 * (target.object + 1) - pushed, self.plant_words("push", [pushed]))
        elif source in (PUSH_DATA, RECORD_DATA):
            terms.data_offset = self.plant_words(area, [first_contents((target.object, i))
                                                        for i in range(INLINE_WORDS)])
        elif source == INDIRECT_ADDRESS:
            self.plant_table_address(terms, self.plant_address("table", target))
        else:
            terms.data_offset = self.plant_address(area, target)
        return terms

    def map(self, resource: Resource, binding: int, source: int) -> None:
        kind, skipped, sampler, is_packed, embedded = resource.kind, 0, Terms(), False, -1
        if not resource.has_descriptor:
            terms = self.plain_terms(resource.targets[0], source)
        else:
            if kind in (SAMPLER, COMBINED) and not resource.is_array and self.random.random() < 0.4:
                embedded = resource.targets[0].sampler
            else:
                skipped = self.random.randrange(3)
            terms, indices = self.index_terms(kind, resource.targets, source, skipped)
            if kind is COMBINED and embedded < 0:
                sampler, sampler_indices = self.index_terms(SAMPLER, resource.targets, source, skipped)
                is_packed = source != CONSTANT_OFFSET and self.random.random() < 0.5
                if is_packed:
                    indices = [low | high << 20 for low, high in zip(indices, sampler_indices)]
                else:
                    self.plant_indices(sampler, source, sampler_indices)
            self.plant_indices(terms, source, indices)
        self.commands.append(f"map {binding - skipped} {skipped + 1} {source} {kind.unit} {int(is_packed)} {embedded} "
                             f"{terms} {sampler}")
