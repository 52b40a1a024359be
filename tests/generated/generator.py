"""Makes a whole shader from a seed: its GLSL, its set-up for runner.c, and what it must do."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random
from typing import Callable

from accesses import FOLDS, Accesses, Place, in_order
from model import MASK, MAX_LANES, Break, Continue, Invocation, Return, Step, Trace, Value
from resources import (COMBINED, IMAGE, INDIRECT_INDEX_ARRAY, SAMPLER, STORAGE, STORAGE_TEXELS, STRUCTURES, TEXTURE,
                       UNIFORM, UNIFORM_TEXELS, Bindings, Resource)

ROBUSTNESS = ["none", "robust2", "none", "robust2", "robust"]
LANE_OF_STAGE = {"comp": "gl_LocalInvocationIndex", "frag": "uint(gl_FragCoord.x)", "rgen": "gl_LaunchIDEXT.x"}
EXTENSIONS = ["descriptor_heap", "nonuniform_qualifier", "samplerless_texture_functions", "shader_image_load_formatted"]
VARIABLES = ["v0", "v1", "v2"]
PUSHED_COUNT = 6
SPECIALIZED = 5  # runner.c gives this value to constant 0
MAX_DEPTH = 2


@dataclass
class Shader:
    seed: int
    stage: str
    lanes: int
    robustness: str
    is_optimized: bool
    source: str
    commands: list[str]
    aliased: list[str]  # the variables to decorate, which GLSL cannot
    pointer_parameters: dict[str, tuple[str, str]]  # for a function: the buffer to pass to it, and a qualifier
    trace: Trace


class Generator:
    def __init__(self, seed: int):
        self.seed, self.random = seed, Random(seed)
        self.stage = self.random.choices(list(LANE_OF_STAGE), [16, 3, 1])[0]
        self.lanes = 1 if self.stage == "comp" and self.random.random() < 0.15 else MAX_LANES
        self.robustness = ROBUSTNESS[seed % len(ROBUSTNESS)]
        self.pushed = [self.random.randrange(6) for _ in range(PUSHED_COUNT)]
        self.bindings = Bindings(self.random, self.stage == "rgen", self.robustness == "robust2",
                                 self.robustness == "robust")
        self.declare_resources()
        self.accesses = Accesses(self.random, self.bindings.resources[1:], self.index)
        self.functions: list[str] = []
        self.pointer_parameters: dict[str, tuple[str, str]] = {}
        self.depth, self.exits = 0, []

    def declare_resources(self) -> None:
        add, random = self.bindings.add, self.random
        self.result = self.bindings.add_result()
        add(random.choice([STORAGE, STORAGE, STORAGE, IMAGE, IMAGE, STORAGE_TEXELS]), True)
        for kind in random.sample([STORAGE, STORAGE, UNIFORM, UNIFORM, TEXTURE, TEXTURE, COMBINED, IMAGE,
                                   UNIFORM_TEXELS, STORAGE_TEXELS], 3):
            add(kind, kind.can_write and random.random() < 0.4)
        if any(resource.kind is TEXTURE for resource in self.bindings.resources):
            add(SAMPLER, False)

    def emit(self, *lines: str) -> None:
        self.accesses.lines += lines

    # ---- Expressions ----

    def uniform_index(self) -> Value:
        number = self.random.randrange(PUSHED_COUNT)
        pushed = Value(f"push.numbers[{number}]", lambda _: self.pushed[number], True)
        return self.random.choice([pushed, pushed, Value(f"{number}u", lambda _: number, True),
                                   Value("specialized", lambda _: SPECIALIZED, True)])

    def variable(self) -> Value:
        name = self.random.choice(VARIABLES)
        return Value(name, lambda invocation: invocation.variables[name])

    def pushed_at(self, index: Value) -> Value:
        """Vulkan allows only an index that the active invocations share."""
        return Value(f"push.numbers[{index.text} % {PUSHED_COUNT}u]",
                     lambda invocation: self.pushed[index.of(invocation) % PUSHED_COUNT], index.is_uniform)

    def index(self) -> Value:
        return self.random.choices([
            self.uniform_index, self.variable,
            lambda: Value("lane", lambda invocation: invocation.lane),
            lambda: Value("(sum >> 9)", lambda invocation: invocation.sum >> 9)], [4, 7, 1, 1])[0]()

    def condition(self) -> Value:
        left = self.random.choice([self.index(), Value("lane", lambda invocation: invocation.lane)])
        bit = self.random.choice([1, 2])
        return Value(f"({left.text} & {bit}u) != 0u", lambda invocation: left.of(invocation) & bit != 0)

    def assign(self, name: str, value: Value) -> Step:
        self.emit(f"{name} = {value.text};")
        return lambda invocation: invocation.variables.update({name: value.of(invocation) & MASK})

    # ---- Statements. One that finds no resource to suit it returns None. ----

    def block(self, length: int) -> Step:
        makers = [self.read, self.write, self.atomic, self.reload, self.neighbours, self.copy, self.length, self.wait,
                  self.set_variable, self.load_variable, self.leave, self.far_out, self.unreached]
        weights = [5, 2, 1, 4, 3, 1, 1, 6, 1, 2, 3, 2, 1]
        if self.depth < MAX_DEPTH:
            makers += [self.branch, self.switch, self.loop, self.search, self.function]
            weights += [2, 0.5, 2, 2, 2]
        steps: list[Step] = []
        while len(steps) < length:
            if step := self.random.choices(makers, weights)[0]():
                steps.append(step)
        return in_order(steps)

    def inner_block(self, exits: list[str]) -> Step:
        outer_exits, self.exits = self.exits, exits
        self.depth += 1
        step = self.block(self.random.randint(1, 2))
        self.depth -= 1
        self.exits = outer_exits
        return step

    def read(self) -> Step | None:
        resource = self.accesses.find(lambda resource: resource.can_read)
        return resource and self.accesses.read(self.accesses.place(resource))

    def write(self) -> Step | None:
        resource = self.accesses.find(lambda resource: resource.can_write)
        return resource and self.accesses.store(self.accesses.place(resource))

    def atomic(self) -> Step | None:
        resource = self.accesses.find(lambda r: r.can_read and r.can_write and (r.has_format or r.kind is STORAGE))
        return resource and self.accesses.atomic(self.accesses.place(resource))

    def length(self) -> Step | None:
        resource = self.accesses.find(lambda r: r.kind in (STORAGE, STORAGE_TEXELS, UNIFORM_TEXELS) and
                                      r.has_descriptor)
        return resource and self.accesses.length(resource)

    def wait(self) -> Step | None:
        resource = self.accesses.find(lambda r: r.kind is STORAGE and r.qualifiers == "volatile")
        return resource and self.accesses.wait(self.accesses.place(resource))

    def neighbours(self) -> Step | None:
        """A run of accesses at fixed distances, which may cross the end of the range."""
        resource = self.accesses.find(lambda resource: resource.kind in (STORAGE, UNIFORM))
        if not resource:
            return None
        spare = 1 if resource.element.words > 4 or resource.words < 32 else 3
        first, base = self.accesses.place(resource, spare), f"t{self.accesses.new_number()}"
        # The base may wrap round below zero, so that it is out of bounds though no access is.
        bias = self.random.choice([0, 0, 1, 40])
        steps = [self.assign_new(base, Value(f"{first.position.text} - {self.accesses.opaque(bias).text}",
                                             lambda invocation: first.position.of(invocation) - bias))]
        for distance in self.random.choices(range(bias, bias + spare + 1), k=self.random.randint(2, 4)):
            position = Value(f"{base} + {distance}u", lambda i, d=distance: i.variables[base] + d & MASK)
            place = replace(first, position=position, member=self.random.choice(resource.element.members))
            writes = resource.can_write and (not resource.can_read or self.random.random() < 0.4)
            steps.append(self.accesses.store(place) if writes else self.accesses.read(place))
        return in_order(steps)

    def far_out(self) -> Step | None:
        """Goes as far out of bounds as a 32-bit offset can."""
        resource = self.accesses.find(lambda r: r.has_descriptor and not r.kind.is_image and r.kind is not SAMPLER)
        if not resource or not self.bindings.checks_bounds:
            return None
        last = (1 << 30) // resource.element.words - 1
        place = replace(self.accesses.place(resource), position=self.accesses.opaque(self.random.choice(
            [resource.words // resource.element.words, last // 2, last // 2 + 1, last])))
        return self.accesses.read(place) if resource.can_read else self.accesses.store(place)

    def unreached(self) -> Step | None:
        """A wild access that never runs, and so must not be moved to where it would."""
        # Lavapipe 26.2.6 runs it all the same. Even its own heaps survive that only where no address is involved.
        resource = self.accesses.find(lambda resource: resource.can_read and resource.has_descriptor)
        if not resource:
            return None
        wild = Value("push.first", None)
        place = replace(self.accesses.place(resource), position=wild)
        if resource.is_array and resource.source != INDIRECT_INDEX_ARRAY:
            place.descriptor = Value(f"{resource.name}[{wild.text}]", None)
        self.emit(self.random.choice(["if (push.zero != 0u) {", "for (uint n = 0u; n < push.zero; n++) {"]))
        self.accesses.read(place)
        self.emit("}")
        return in_order([])

    def assign_new(self, name: str, value: Value) -> Step:
        self.emit(f"uint {name};")
        return self.assign(name, value)

    def copy(self) -> Step | None:
        to = self.accesses.find(lambda resource: resource.kind is STORAGE and resource.can_write)
        source = to and self.accesses.find(lambda r: r.can_read and r.element == to.element)
        if not to or not source:
            return None
        place, name = self.accesses.place(source), f"t{self.accesses.new_number()}"
        return in_order([self.accesses.load(place, name),
                         self.accesses.store(replace(self.accesses.place(to), member=place.member), name)])

    def reload(self) -> Step | None:
        """Loads a word, stores to it by another way, and loads it again."""
        accesses = self.accesses
        reader = accesses.find(lambda resource: resource.can_read and resource.is_written)
        writer = reader and accesses.find(lambda resource: resource.can_write and resource in (reader, reader.twin))
        if not reader or not writer:
            return None
        read_member = self.random.choice([member for member in reader.element.members if member.count == 1])
        share = reader.words // MAX_LANES
        word = self.random.randrange(share // reader.element.words) * reader.element.words + read_member.first
        written_member = next((member for member in writer.element.members if member.type != "Item" and
                               0 <= word % writer.element.words - member.first < member.count), None)
        if not written_member:
            return None
        index = self.random.choice([self.uniform_index, self.uniform_index, self.variable])()

        def place(resource: Resource, member) -> Place:
            position = accesses.own_position(resource, accesses.opaque(word // resource.element.words))
            return Place(resource, accesses.select(resource, index), position, member)

        read_place, before, after = place(reader, read_member), *(f"t{accesses.new_number()}" for _ in range(2))
        return in_order([self.load_somehow(read_place, before), self.store_somehow(place(writer, written_member)),
                         self.load_somehow(read_place, after), accesses.compare(before, after)])

    def load_somehow(self, place: Place, name: str) -> Step:
        if not self.can_pass(place.resource, place.descriptor) or self.random.random() < 0.5:
            return self.accesses.load(place, name)

        def body(parameter: Resource) -> Step:
            step = self.accesses.load(replace(place, resource=parameter, descriptor=self.accesses.select(parameter)),
                                      "word")
            return in_order([step, self.give(Value("word", lambda invocation: invocation.variables["word"]))])

        self.emit(f"uint {name};")
        return self.call(name, place.resource, place.descriptor, "readonly", body)

    def store_somehow(self, place: Place) -> Step:
        if not self.can_pass(place.resource, place.descriptor) or self.random.random() < 0.5:
            return self.accesses.store(place)

        def body(parameter: Resource) -> Step:
            step = self.accesses.store(replace(place, resource=parameter, descriptor=self.accesses.select(parameter)))
            return in_order([step, self.give(self.uniform_index())])

        return self.call("unused", place.resource, place.descriptor, "writeonly", body)

    def set_variable(self) -> Step:
        first, second, condition = self.index(), self.uniform_index(), self.condition()
        return self.assign(self.random.choice(VARIABLES), self.random.choice([
            first, Value(f"{first.text} + {second.text}", lambda i: first.of(i) + second.of(i)),
            Value(f"{condition.text} ? {first.text} : {second.text}",
                  lambda i: (first if condition.of(i) else second).of(i))]))

    def load_variable(self) -> Step | None:
        """An index that comes from memory."""
        resource = self.accesses.find(lambda resource: resource.can_read)
        if not resource:
            return None
        member = next(member for member in resource.element.members if member.count == 1)
        name = f"t{self.accesses.new_number()}"
        return in_order([self.accesses.load(replace(self.accesses.place(resource), member=member), name),
                         self.assign(self.random.choice(VARIABLES),
                                     Value(f"{name} >> 7", lambda invocation: invocation.variables[name][0] >> 7))])

    # ---- Control flow ----

    def use(self, name: str) -> Step:
        """Picks a descriptor by the variable."""
        resource = self.accesses.find(lambda r: r.is_array and r.can_read and r.kind.glsl_type != "")
        resource = resource or self.accesses.find(lambda resource: resource.is_array and resource.can_read)
        if not resource:
            return in_order([])
        descriptor = self.accesses.select(resource, Value(name, lambda invocation: invocation.variables[name]))
        return self.accesses.read(replace(self.accesses.place(resource), descriptor=descriptor))

    def give(self, value: Value) -> Step:
        self.emit(f"return {value.text};")

        def run(invocation: Invocation) -> None:
            raise Return(value.of(invocation))

        return run

    def leave(self) -> Step | None:
        if not self.exits:
            return None
        how, condition = self.random.choice(self.exits), self.condition()
        self.emit(f"if ({condition.text})")
        if how == "return":
            give = self.give(self.uniform_index())
            return lambda invocation: give(invocation) if condition.of(invocation) else None
        self.emit(f"{how};")

        def run(invocation: Invocation) -> None:
            if condition.of(invocation):
                raise Break() if how == "break" else Continue()

        return run

    def branch(self) -> Step:
        """Each side leaves a uniform value in one variable."""
        condition, name, sides = self.condition(), self.random.choice(VARIABLES), []
        for opening in (f"if ({condition.text}) {{", "} else {"):
            self.emit(opening)
            inner = [self.inner_block(self.exits)] if self.random.random() < 0.5 else []
            sides.append(in_order([*inner, self.assign(name, self.uniform_index())]))
        self.emit("}")
        return in_order([lambda invocation: sides[not condition.of(invocation)](invocation), self.use(name)])

    def switch(self) -> Step:
        selector, name, cases = self.index(), self.random.choice(VARIABLES), []
        self.emit(f"switch ({selector.text} % 3u) {{")
        for label in ("case 0u", "case 1u", "default"):
            self.emit(f"{label}:")
            cases.append(self.assign(name, self.uniform_index()))
            self.emit("break;")
        self.emit("}")
        return in_order([lambda invocation: cases[selector.of(invocation) % 3](invocation), self.use(name)])

    def loop(self) -> Step:
        counter, name = f"i{self.accesses.new_number()}", self.random.choice(VARIABLES)
        bound = self.index()
        limit = self.assign_new(counter + "_end", Value(f"1u + {bound.text} % 3u", lambda i: 1 + bound.of(i) % 3))
        self.emit(f"for (uint {counter} = 0u; {counter} < {counter}_end; {counter}++) {{")
        count = Value(counter, lambda invocation: invocation.variables[counter])
        body = in_order([self.assign(name, self.random.choice([count, self.pushed_at(count)])),
                         self.inner_block([*self.exits, "break", "continue"])])
        self.emit("}")

        def run(invocation: Invocation) -> None:
            path = invocation.path
            for iteration in range(invocation.variables[counter + "_end"]):
                invocation.variables[counter], invocation.path = iteration, (*path, iteration)
                try:
                    body(invocation)
                except Continue:
                    continue
                except Break:
                    break
            invocation.path = path

        return in_order([limit, run, self.use(name)])

    def search(self) -> Step:
        """A value that is uniform in each iteration, of a loop that each invocation leaves in its own."""
        counter, name = f"i{self.accesses.new_number()}", self.random.choice(VARIABLES)
        self.emit(f"uint {counter} = 0u;", f"do {name} = push.numbers[{counter}]; while ({counter}++ < lane);")
        return in_order([lambda invocation: invocation.variables.update({name: self.pushed[invocation.lane]}),
                         self.use(name)])

    # ---- Functions ----

    def can_pass(self, resource: Resource, descriptor: Value) -> bool:
        if resource.kind is STORAGE:
            # Only a whole variable can be turned into a parameter afterwards, and only from main.
            return not resource.is_array and not resource.is_parameter and "return" not in self.exits
        # GLSL has no format for a parameter, and nonuniformEXT does not follow an argument into the function.
        return (resource.kind is not UNIFORM and not (resource.has_format and resource.kind.can_write) and
                (descriptor.is_uniform or resource.heap_index is not None))

    def function(self) -> Step | None:
        resource = self.random.choice(self.accesses.resources)
        descriptor, name = self.accesses.select(resource), self.random.choice(VARIABLES)
        if not self.can_pass(resource, descriptor):
            return None

        def body(parameter: Resource) -> Step:
            outer = self.accesses.resources
            self.accesses.resources = [r for r in outer if not r.is_parameter and r is not resource] + [parameter] * 3
            first = [self.accesses.read(self.accesses.place(parameter))] if parameter.can_read else []
            step = in_order([*first, self.inner_block(["return"]), self.give(self.index())])
            self.accesses.resources = outer
            return step

        qualifier = self.random.choice(["", "readonly", "writeonly"]) if resource.kind.can_write else ""
        return in_order([self.call(name, resource, descriptor, qualifier, body), self.use(name)])

    def call(self, result: str, resource: Resource, descriptor: Value, qualifier: str,
             make_body: Callable[[Resource], Step]) -> Step:
        """Defines a function that takes the resource and the variables, and calls it."""
        name = f"f{self.accesses.new_number()}"
        qualifiers = resource.qualifiers
        if "only" not in qualifiers:
            qualifiers = f"{qualifiers} {qualifier}".strip()
        is_block = resource.kind is STORAGE
        parameter = replace(resource, name=resource.name if is_block else "passed", qualifiers=qualifiers,
                            is_parameter=True, is_array=False, heap_index=None)
        parameters, arguments = [f"uint {variable}" for variable in VARIABLES], list(VARIABLES)
        if is_block:
            self.pointer_parameters[name] = resource.name, qualifiers
        else:
            parameters.append(f"{qualifiers} {resource.kind.glsl_type} passed".strip())
            arguments.append(descriptor.text)
        outer_lines, self.accesses.lines = self.accesses.lines, [f"uint {name}({', '.join(parameters)})", "{"]
        body = make_body(parameter)
        self.functions += [*self.accesses.lines, "}"]
        self.accesses.lines = outer_lines
        self.emit(f"{result} = {name}({', '.join(arguments)});")

        def run(invocation: Invocation) -> None:
            outer, path = invocation.variables, invocation.path
            invocation.variables = {**outer, parameter.name: descriptor.of(invocation)}
            try:
                body(invocation)
            except Return as returned:
                outer[result] = returned.args[0]
            invocation.variables, invocation.path = outer, path

        return run

    # ---- The whole ----

    def header(self) -> list[str]:
        extensions = EXTENSIONS + ["ray_tracing"] * (self.stage == "rgen")
        return ["#version 460", *(f"#extension GL_EXT_{name} : require" for name in extensions),
                *[f"layout(local_size_x = {self.lanes}) in;"] * (self.stage == "comp"), STRUCTURES,
                f"layout(push_constant) uniform Push {{ uint zero, first, numbers[{PUSHED_COUNT}]; }} push;",
                "layout(constant_id = 0) const uint specialized = 0;", *self.bindings.declarations,
                "uint lane, sum, unused;", FOLDS]

    def shader(self) -> Shader:
        first = self.random.getrandbits(32)
        self.emit("void main()", "{", f"lane = {LANE_OF_STAGE[self.stage]};", "sum = push.first + lane;")
        steps = [self.assign_new(name, self.uniform_index()) for name in VARIABLES]
        steps += [self.block(self.random.randint(4, 6)), self.accesses.store(self.accesses.place(self.result))]
        trace = Trace()
        for lane in range(self.lanes):
            in_order(steps)(Invocation(trace, lane, first + lane & MASK))
        lines = [*self.header(), *indented([*self.functions, *self.accesses.lines, "}"])]
        pushes = [f"word push {i} {value}" for i, value in enumerate([0, first, *self.pushed])]
        return Shader(self.seed, self.stage, self.lanes, self.robustness, self.seed % 2 == 1, "\n".join(lines) + "\n",
                      self.bindings.commands + pushes, [r.name for r in self.bindings.resources if r.twin],
                      self.pointer_parameters, trace)


def indented(lines: list[str]) -> list[str]:
    depth, result = 0, []
    for line in lines:
        depth -= line.startswith("}")
        result.append(line if line.startswith("#") else "    " * depth + line)
        depth += line.endswith("{")
    return result


def generate(seed: int) -> Shader:
    return Generator(seed).shader()
