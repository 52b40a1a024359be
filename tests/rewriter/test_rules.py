"""What a rewritten module must say for an optimising compiler to keep its meaning. Lavapipe runs it rightly without."""

import re

from user import SDK, SPIRV, UserTest, main

SLOTS = "set=0,binding_count=16,source=constant_offset,heap_array_stride=16"
DIRECT = ["--target", "direct_resources=true"]

GLSL = """#version 460
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_samplerless_texture_functions : require
#extension GL_EXT_shader_image_load_formatted : require
"""
HEAPS = "#extension GL_EXT_descriptor_heap : require\n"
COPY = """
layout(binding = 1) buffer Source { uint source; };
layout(binding = 2) buffer Target { uint target; };
void main() { target = source; }
"""


def extension(name):
    return f"#extension GL_EXT_{name} : require\n"


class Module:
    def __init__(self, text):
        self.text = text
        self.definitions = dict(re.findall(r"^(%\S+) = (.*)$", text, re.M))

    def decorations(self, target):
        return set(re.findall(rf"^Op(?:Member)?Decorate {target} (?:\d+ )?(\w+)", self.text, re.M))

    def variable_behind(self, operand):
        while not self.definitions[operand].startswith("OpVariable"):
            operand = self.definitions[operand].split()[2]
        return operand

    def operands(self, opcode):
        """The pointer or image of each such instruction."""
        return re.findall(rf"^(?:%\S+ = {opcode} %\S+|{opcode}) (%\S+)", self.text, re.M)

    def flags(self, opcode):
        """The access decorations behind each access through one of the layer's arrays of descriptors."""
        variables = [self.variable_behind(operand) for operand in self.operands(opcode)]
        return [self.decorations(variable) - {"DescriptorSet", "Binding"} for variable in variables
                if re.search(rf"^OpDecorate {variable} DescriptorSet [1-9]", self.text, re.M)]

    def count(self, pattern):
        return len(re.findall(pattern, self.text, re.M))


class RuleTest(UserTest):
    def tool(self, name, *arguments):
        return self.execute(SDK / "bin" / name, *arguments).out

    def disassemble(self, path, *options):
        return self.tool("spirv-dis", "--no-indent", "--no-header", *options, path)

    def prepare(self, source, stage="comp", edits=(), optimize=False):
        """`edits` are pairs of a pattern and its replacement in the assembly, for what GLSL cannot say."""
        self.tool("glslang", "--target-env", "vulkan1.3", "-o", "in.spv", self.write(f"in.{stage}", GLSL + source))
        if optimize:
            self.tool("spirv-opt", "-O", "in.spv", "-o", "in.spv")
        if edits:
            text = self.disassemble("in.spv")
            for pattern, replacement in edits:
                text, count = re.subn(pattern, replacement, text, flags=re.M)
                self.assertGreater(count, 0, pattern)
            self.tool("spirv-as", "--target-env", "vulkan1.3", self.write("in.spvasm", text), "-o", "in.spv")

    def rewrite(self, *flags, mappings=(SLOTS,)):
        maps = [word for mapping in mappings for word in ("--map", mapping)]
        self.execute(SPIRV, "in.spv", "-o", "out.spv", *maps, *flags)
        self.tool("spirv-val", "--target-env", "vulkan1.3", "--scalar-block-layout", "out.spv")
        return Module(self.disassemble("out.spv", "--raw-id"))

    def refusal(self):
        return self.execute(SPIRV, "in.spv", "-o", "out.spv", "--map", SLOTS, status=1).err


def decorate(decoration, *names):
    added = "".join(f"OpDecorate %{name} {decoration}\n" for name in names)
    return r"\A([\s\S]*?)^OpDecorate", rf"\1{added}OpDecorate"


class Aliasing(RuleTest):
    READ_ONLY = {"NonWritable", "Restrict"}

    def test_a_buffer_that_nothing_writes_is_read_only(self):
        self.prepare(COPY)
        module = self.rewrite(*DIRECT)
        self.assertEqual((module.flags("OpLoad"), module.flags("OpStore")), ([self.READ_ONLY], [{"Aliased"}]))

    def test_unless_a_write_may_reach_it(self):
        through_address = extension("buffer_reference") + "layout(buffer_reference) buffer Far { uint word; };" \
            "layout(push_constant) uniform Push { Far far; };" + COPY.replace("target =", "far.word =")
        through_heap = HEAPS + "layout(descriptor_heap) buffer Any { uint word; } any_of[];" + \
            COPY.replace("target =", "any_of[9].word =")
        for reason, source, edits, mappings in [
            ("Aliased", COPY, [decorate("Aliased", "_", "__0")], [SLOTS]),
            ("one binding", COPY.replace("binding = 2", "binding = 1"), [], [SLOTS]),
            ("one descriptor", COPY, [], [f"binding={binding},source=push_index,heap_offset=32" for binding in (1, 2)]),
            ("an address", through_address, [], [SLOTS]),
            ("the heap", through_heap, [], [SLOTS]),
        ]:
            with self.subTest(reason):
                self.prepare(source, edits=edits)
                self.assertEqual(self.rewrite(*DIRECT, mappings=mappings).flags("OpLoad"), [{"Aliased"}])

    def test_or_it_is_coherent(self):
        self.prepare(COPY.replace("buffer Source", "coherent buffer Source"))
        self.assertEqual(self.rewrite(*DIRECT).flags("OpLoad"), [{"Aliased", "Coherent"}])

    def test_a_read_only_member_of_a_written_buffer_is_not(self):
        self.prepare("layout(binding = 1) buffer Both { readonly uint a; uint b; }; void main() { b = a; }")
        self.assertEqual(self.rewrite(*DIRECT).flags("OpLoad"), [{"Aliased"}])
        self.assertEqual(self.rewrite().count("OpMemberDecorate .* NonWritable"), 0)

    def test_a_parameter_does_not_speak_for_its_image(self):
        self.prepare("""
            layout(binding = 1) uniform uimage2D picture;
            uvec4 get(readonly uimage2D from) { return imageLoad(from, ivec2(0)); }
            void put(writeonly uimage2D to, uvec4 texel) { imageStore(to, ivec2(0), texel); }
            void main() { put(picture, get(picture)); }""")
        for flags in ([], DIRECT):
            module = self.rewrite(*flags)
            self.assertEqual(module.flags("OpImageRead") + module.flags("OpImageWrite"), [{"Aliased"}] * 2)

    def test_images_keep_their_flags_where_they_hold_for_all(self):
        self.prepare("""
            layout(binding = 1) readonly uniform uimage2D from;
            layout(binding = 2) writeonly uniform uimage2D to;
            void main() { imageStore(to, ivec2(0), imageLoad(from, ivec2(0))); }""")
        module = self.rewrite()
        self.assertEqual(module.flags("OpImageRead"), [{"Aliased", "NonWritable"}])
        self.assertEqual(module.flags("OpImageWrite"), [{"Aliased", "NonReadable"}])

    def test_a_stage_that_only_reads_needs_no_feature_for_stores(self):
        self.prepare(HEAPS + """
            layout(descriptor_heap) coherent buffer Tint { vec4 tint; } tints[];
            layout(descriptor_heap, rgba8) uniform image2D pictures[];
            layout(location = 0) out vec4 colour;
            void main() { colour = tints[1].tint * imageLoad(pictures[2], ivec2(0)); }""", "frag")
        module = self.rewrite(*DIRECT)
        accesses = module.flags("OpLoad") + module.flags("OpImageRead")
        self.assertEqual(["NonWritable" in flags for flags in accesses], [True] * 3)

    def test_a_waiting_loop_gets_a_barrier_and_a_working_one_does_not(self):
        for body, barriers in (("", 1), ("done++;", 0)):
            self.prepare("layout(binding = 1) volatile buffer Box { uint ready, done; };"
                         f"void main() {{ while (ready == 0) {{ {body} }} }}")
            self.assertEqual(self.rewrite().count("OpMemoryBarrier"), barriers)
            self.assertEqual(self.rewrite(*DIRECT).count("OpMemoryBarrier"), 0)


class Uniformity(RuleTest):
    SOURCE = HEAPS + """
        layout(local_size_x = 8) in;
        layout(push_constant) uniform Push { uint slots[8]; };
        layout(binding = 1) uniform Constants { uint stored_slot; };
        layout(binding = 2) buffer Result { vec4 result; };
        layout(descriptor_heap) uniform texture2D pictures[];
        #define FETCH(index) texelFetch(pictures[index], ivec2(0), 0)
        """
    SEARCH = "uint slot; for (uint i = 0; (slot = slots[i]) < gl_LocalInvocationIndex; i++) { %s } %s"

    def marks(self, body, edits=()):
        self.prepare(self.SOURCE + f"void main() {{ {body} }}", optimize=True, edits=edits)
        module = self.rewrite()
        return ["NonUniform" in module.decorations(image) for image in module.operands("OpImageFetch")]

    def test_what_all_invocations_read_alike_needs_no_mark(self):
        self.assertEqual(self.marks("result = FETCH(slots[2] + 1) + FETCH(slots[stored_slot]);"), [False, False])

    def test_a_push_constant_found_in_a_loop_does(self):
        self.assertEqual(self.marks(self.SEARCH % ("", "result = FETCH(slot);")), [True])

    def test_the_uniform_decoration_holds_until_its_loop_ends(self):
        loaded = r"\A([\s\S]*?)^(OpDecorate[\s\S]*OpPhi[\s\S]*?^(%\S+) = OpLoad %uint)"
        marks = self.marks(self.SEARCH % ("result += FETCH(slot);", "result += FETCH(slot);"),
                           [(loaded, r"\1OpDecorate \3 Uniform\n\2")])
        self.assertEqual(marks, [False, True])


class Types(RuleTest):
    def test_a_sampler_given_for_a_texture_is_refused_by_name(self):
        self.prepare("""
            layout(binding = 1) uniform texture2D picture;
            layout(binding = 2) uniform sampler smoothly;
            layout(binding = 3) buffer Result { vec4 result; };
            vec4 get(texture2D a, sampler b) { return textureLod(sampler2D(a, b), vec2(0), 0); }
            void main() { result = get(picture, smoothly); }""", edits=[("%picture %smoothly$", "%smoothly %picture")])
        self.assertRegex(self.refusal(), r'binding 2 \("smoothly"\) has type .* cannot be turned into')

    def test_a_layout_is_guessed_only_where_all_rules_agree(self):
        source = "layout(binding = 1) buffer Data { %s }; void main() { b.x = a.x; }"
        without_offsets = [(r"^OpMemberDecorate .* Offset .*\n", "")]
        self.prepare(source % "vec4 a; vec2 b;", edits=without_offsets)
        self.rewrite()
        self.prepare(source % "vec2 a; vec4 b;", edits=without_offsets)
        self.assertIn("has no Offset or ArrayStride", self.refusal())

    def test_narrow_vectors_need_no_arithmetic_on_them(self):
        self.prepare(extension("shader_16bit_storage") + """
            layout(push_constant) uniform Push { f16vec3 pushed; i16vec2 pair; };
            layout(binding = 1) buffer Data { f16vec3 first, second; i16vec3 third; };
            void main() { second = first; first = pushed; third = i16vec3(ivec3(ivec2(pair), 1)); }""")
        for flags in (DIRECT, ["--checks", "all"]):
            module = self.rewrite("--target", "features=storage_16bit+int64", *flags)
            self.assertEqual(module.count("OpCapability (Int16|Float16)"), 0)

    def test_an_index_stays_a_specialization_constant(self):
        self.prepare("layout(constant_id = 4) const uint which = 0;"
                     "layout(binding = 1) buffer Data { uint words[]; }; void main() { words[which] = 1; }")
        self.assertEqual(self.rewrite().count("SpecId 4"), 1)

    def test_a_constant_index_past_push_data_may_lie_in_dead_code(self):
        self.prepare("layout(push_constant) uniform Push { uint count, words[2]; };"
                     "layout(constant_id = 0) const uint far = 900;"
                     "layout(binding = 1) buffer Data { uint word; };"
                     "void main() { if (far < count) word = words[far]; }",
                     edits=[("OpSpecConstant ", "OpConstant "), (r"^.*SpecId.*\n", "")])
        self.assertEqual(self.rewrite().count("OpConstant %\\S+ 90[1-9]"), 0)


class Alignment(RuleTest):
    WIDE = extension("shader_explicit_arithmetic_types") + """
        layout(binding = 1) uniform Constants { double wide; };
        layout(binding = 2) buffer Result { float result; };
        void main() { result = float(wide); }"""

    def loads_of_doubles(self, alignment, source):
        module = self.rewrite("--target", f"uniform_alignment={alignment}",
                              mappings=[f"binding=1,source={source}", "binding=2,source=constant_offset"])
        double = re.search(r"(%\S+) = OpTypeFloat 64", module.text)[1]
        return module.count(f"OpLoad {double} ")

    def test_a_block_is_aligned_only_as_the_driver_demands(self):
        self.prepare(self.WIDE)
        for source in ("heap_data", "push_address", "constant_offset"):
            with self.subTest(source):
                self.assertEqual([self.loads_of_doubles(alignment, source) for alignment in (4, 8)], [0, 1])

    def test_a_stated_alignment_reaches_each_part(self):
        self.prepare("struct Pair { vec4 a; vec2 b, c; }; layout(binding = 1) buffer Data { Pair pairs[]; };"
                     "void main() { pairs[1] = pairs[0]; }", edits=[(r"(= OpLoad %Pair\S* %\S+)$", r"\1 Aligned 16")])
        module = self.rewrite("--target", "storage_alignment=4")
        self.assertEqual(re.findall(r"OpLoad .* Aligned (\d+)", module.text), ["16", "16", "8"])


class Names(RuleTest):
    def test_what_replaces_a_variable_takes_its_name(self):
        self.prepare("""
            layout(push_constant) uniform Push { vec2 place; } pushed;
            layout(binding = 1) uniform texture2D albedo;
            layout(binding = 2) uniform texture2D normals;
            layout(binding = 3) uniform sampler smoothly;
            layout(binding = 4) buffer Result { vec4 result; };
            #define SAMPLE(picture) textureLod(sampler2D(picture, smoothly), pushed.place, 0)
            void main() { vec4 both = SAMPLE(albedo) + SAMPLE(normals); result = both; }""")
        shared = {"pushed", "albedo, normals", "smoothly"}
        for flags, variables in (([], shared), (DIRECT, shared | {"Result"})):
            module = self.rewrite(*flags)
            names = re.findall(r'OpName (%\S+) "(.*)"', module.text)
            self.assertEqual({name for target, name in names if "Variable" in module.definitions[target]},
                             variables | {"both"})
            self.assertLessEqual({"albedo", "normals", "Result"}, {name for _, name in names})


class Hoisting(RuleTest):
    SOURCE = """
        layout(binding = 1) uniform Data { vec4 low; float limit; vec4 high; };
        layout(binding = 2) uniform Other { vec4 other; };
        layout(location = 0) out vec4 colour;
        void main() { %s }"""

    def loads_after_first_block(self, body, kind, *flags):
        self.prepare(self.SOURCE % body, "frag")
        module = self.rewrite(*flags)
        rest = module.text.split("OpLabel", 2)[2]
        return len(re.findall(r"OpLoad .* Aligned" if kind == "data" else r"OpLoad %\S+ %\S+$", rest, re.M))

    def test_a_load_leaves_its_branch_only_where_it_cannot_fault(self):
        checked = ["--checks", "all", "--target", "uniform_check_alignment=16"]
        for member, flags, left in (("low", [], 0), ("high", [], 1), ("high", checked, 0), ("other", checked, 1)):
            with self.subTest(member=member, flags=flags):
                body = f"if (limit > 0) colour = {member};"
                self.assertEqual(self.loads_after_first_block(body, "data", *flags), left)

    def test_a_counted_load_leaves_its_branch_only_within_what_was_read(self):
        source = """
            layout(binding = 1) uniform Data { float before; vec4 planes[6]; float after; };
            layout(location = 0) in vec4 point;
            layout(location = 0) out float hit;
            void step_on(inout int i) { i++; }
            void main() { hit = %s; for (int i = 0; i < 6; i++) if (hit > 0) { %s hit = dot(planes[i], point); } }"""
        for first, change, leaves in (("after", "", True), ("before", "", False), ("after", "i++;", True),
                                      ("after", "i = int(hit);", False), ("after", "step_on(i);", False)):
            with self.subTest(first=first, change=change):
                self.prepare(source % (first, change), "frag")
                branch = self.rewrite().text.partition("OpSelectionMerge")[2]
                self.assertEqual(not re.search(r"OpLoad .* Aligned", branch), leaves)

    def test_a_descriptor_leaves_its_loop_only_where_the_driver_forgives_a_wild_read(self):
        body = "while (limit > 0) colour = other;"
        self.assertEqual(self.loads_after_first_block(body, "descriptor"), 2)
        forgiving = ["--target", "quirks=always_checks_buffers"]
        self.assertEqual(self.loads_after_first_block(body, "descriptor", *forgiving), 0)


class Checks(RuleTest):
    def test_neighbours_share_a_check_and_strangers_do_not(self):
        source = "layout(binding = 1) readonly buffer Data { uint words[]; }; layout(location = 0) flat in uint i;" \
            "layout(location = 0) out uint sum; void main() { uint at = i * 3; sum = words[at] + words[at + 2]; %s }"
        for more, runs in (("sum += words[1 + at];", 1), ("at = sum; sum += words[at + 1];", 2)):
            self.prepare(source % more, "frag")
            self.assertEqual(self.rewrite("--checks", "all").count("OpFunctionCall"), runs)

    def test_lenient_loads_and_rounded_ranges_need_no_branch(self):
        self.prepare("layout(binding = 1) uniform Data { vec4 colours[9]; }; layout(location = 0) flat in uint i;"
                     "layout(location = 0) out vec4 colour; void main() { colour = colours[i]; }", "frag")
        self.write("lenient.map", "version = 1\nlenient_checks = all\n")
        unaligned = ["--target", "uniform_alignment=4"]
        self.assertGreater(self.rewrite("--checks", "all", *unaligned).count("OpBranchConditional"), 0)
        for flags in (["-m", "lenient.map", *unaligned], ["--target", "quirks=whole_uniform_vectors", *unaligned],
                      ["--target", "uniform_check_alignment=16"], []):
            module = self.rewrite("--checks", "all", *flags)
            self.assertEqual((module.count("OpBranchConditional"), module.count("OpULessThan") > 0), (0, True))

    def test_heaps_are_read_by_address_only_to_escape_the_drivers_checks(self):
        self.prepare(COPY)
        quirk = ["--target", "quirks=checks_in_code"]
        for flags, heaps in ((["--checks", "all", *quirk], 0), (quirk, 1), (["--checks", "all"], 1)):
            self.assertEqual(min(self.rewrite(*flags).count(r"OpVariable \S+ StorageBuffer"), 1), heaps, flags)


class Quads(RuleTest):
    SOURCE = """
        layout(push_constant) uniform Push { int pushed; };
        layout(binding = 1) uniform Data { vec4 rows[8]; };
        layout(location = 0) flat in int own;
        layout(location = 0) out vec4 colour;
        void set(out int i) { i = own; }
        void drop() { if (own > 0) discard; }
        void main() { int i = pushed; %s colour = rows[i]; }"""

    def test_pixels_share_a_load_only_while_they_run_together_and_agree_on_its_place(self):
        kill = [("OpDemoteToHelperInvocation\n.*", "OpKill")]
        for before, edits, shares in [
            ("", [], True), ("if (pushed > 0) i = 2;", [], True), ("while (i < 5) i += 2;", [], True),
            ("i = own;", [], False), ("if (own > 0) i = 2;", [], False), ("if (own > 0) return;", [], False),
            ("switch (own) { case 1: i = 2; }", [], False), ("set(i);", [], False), ("drop();", kill, False),
            ("for (int next = 0, turn = 0; turn < 2; turn++) { i = next; next = own; }", [], False),
        ]:
            with self.subTest(before):
                self.prepare(self.SOURCE % before, "frag", edits)
                module = self.rewrite("--target", "quirks=gathers_uniforms")
                self.assertEqual(module.count("OpGroupNonUniformQuadBroadcast"), 4 if shares else 0)


class SetAddresses(RuleTest):
    SOURCE = """
        layout(binding = 1) uniform texture2D textures[8];
        layout(location = 0) flat in int own;
        layout(location = 0) out vec4 colour;
        vec4 divergent() { return texelFetch(textures[nonuniformEXT(own)], ivec2(0), 0); }
        vec4 plain() { return texelFetch(textures[1], ivec2(0), 0); }
        void main() { %s }"""

    def test_a_divergent_access_goes_aside_unless_no_other_can_run_after_it(self):
        divergent = "colour += texelFetch(textures[nonuniformEXT(own)], ivec2(0), 0);"
        plain = "colour += texelFetch(textures[1], ivec2(0), 0);"
        merge_first = [(r"^(OpBranchConditional .*\n)([\s\S]*?^OpBranch .*\n)([\s\S]*?^OpReturn\n)", r"\1\3\2")]
        for body, edits, is_aside in [
            (divergent, [], False), (f"{plain} if (own > 0) {divergent}", [], False),
            (divergent + plain, [], True), (f"{divergent} colour += plain();", [], True),
            ("colour = divergent();", [], True), (f"for (int i = 0; i < own; i++) {divergent}", [], True),
            (f"if (own > 0) {divergent} {plain}", merge_first, True),
        ]:
            with self.subTest(body):
                self.prepare(self.SOURCE % body, "frag", edits)
                usual = self.rewrite().count("OpBranchConditional")
                careful = self.rewrite("--target", "quirks=loses_set_addresses").count("OpBranchConditional")
                self.assertEqual(careful > usual, is_aside)


if __name__ == "__main__":
    main()
