/* The default point size, in each stage that can come last before the rasterizer. */
#include "common.h"

#include <stdio.h>

#define FRAGMENT SHADER("provided/white.frag")
#define LATE_SIZES "largePoints shaderTessellationAndGeometryPointSize"

/* Each draws at x = 1 with no size, and at x = 5 with a size of 3 if it is the sized one. */
static const struct {
    const char *suffix;
    uint32_t picture;
} variants[] = {{"", DOT(1) | DOT(5)}, {".bare", DOT(1) | DOT(5)}, {".sized", DOT(1) | SQUARE(5)}};

static const struct shader *variant_shader(struct gpu *gpu, const char *stage, uint32_t variant)
{
    char *name = gpu_allocate(gpu, 64);
    snprintf(name, 64, "provided/point.%s%s", stage, variants[variant].suffix);
    test_context("%s", name);
    struct shader shader = {.name = name, .as_module = variant == 1};
    return gpu_copy(gpu, &shader, sizeof(shader));
}

/* Natively, lavapipe gives the default only to shaders that write no size at all. */
static void expect_variant(uint32_t picture, uint32_t variant)
{
    if (test_uses_layer() || variants[variant].picture == variants[0].picture)
        EXPECT_EQUAL(picture, variants[variant].picture);
}

static uint32_t draw_two_vertices(struct gpu *gpu, const struct image *canvas)
{
    gpu->vk.CmdDraw(gpu->cmd, 1, 1, 1, 0);
    gpu->vk.CmdDraw(gpu->cmd, 1, 1, 5, 0);
    return canvas_finish(gpu, canvas);
}

static VkPipeline points_create(struct gpu *gpu, struct graphics graphics)
{
    VkGraphicsPipelineCreateInfo info = points_info(gpu, &graphics);
    return graphics_create_from(gpu, &info, VK_NULL_HANDLE);
}

TEST(points, vertex_shaders)
{
    struct gpu *gpu = old_driver_open("largePoints");
    for (uint32_t i = 0; i < COUNT_OF(variants); i++) {
        VkPipeline pipeline =
            points_create(gpu, (struct graphics){.shaders = {variant_shader(gpu, "vert", i), FRAGMENT}});
        expect_variant(draw_two_vertices(gpu, canvas_begin(gpu, pipeline)), i);
    }
    gpu_close(gpu);
}

static void check_late_stage(const char *needs, const char *stage, bool may_size)
{
    struct gpu *gpu = old_driver_open(needs);
    bool tessellates = stage[0] == 't';
    for (uint32_t i = 0; i < COUNT_OF(variants) - !may_size; i++) {
        struct graphics graphics = {.shaders = {SHADER("provided/point.vert.bare"), FRAGMENT,
                                                variant_shader(gpu, stage, i),
                                                tessellates ? SHADER("provided/point.tesc") : NULL}};
        struct image *canvas = canvas_begin(gpu, points_create(gpu, graphics));
        gpu->vk.CmdDraw(gpu->cmd, tessellates ? 3 : 1, 1, 0, 0);
        expect_variant(canvas_finish(gpu, canvas), i);
    }
    gpu_close(gpu);
}

TEST(points, geometry_shaders)
{
    check_late_stage("geometryShader " LATE_SIZES, "geom", true);
    check_late_stage("geometryShader", "geom", false);
}

TEST(points, tessellation_shaders)
{
    check_late_stage("tessellationShader " LATE_SIZES, "tese", true);
    check_late_stage("tessellationShader", "tese", false);
}

TEST(points, mesh_shaders)
{
    struct gpu *gpu = old_driver_open("largePoints maintenance4 VK_EXT_mesh_shader meshShader");
    for (uint32_t i = 0; i < COUNT_OF(variants); i++) {
        struct graphics graphics = {.shaders = {variant_shader(gpu, "mesh", i), FRAGMENT}};
        struct image *canvas = canvas_begin(gpu, points_create(gpu, graphics));
        gpu->vk.CmdDrawMeshTasksEXT(gpu->cmd, 1, 1, 1);
        EXPECT_EQUAL(canvas_finish(gpu, canvas), variants[i].picture);
    }
    gpu_close(gpu);
}

static VkPipeline points_library_create(struct gpu *gpu, VkGraphicsPipelineLibraryFlagsEXT parts,
                                        const struct shader *shader)
{
    VkGraphicsPipelineLibraryCreateInfoEXT library = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, NULL,
                                                      parts};
    return points_create(
        gpu, (struct graphics){.shaders = {shader}, .flags = VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR, .next = &library});
}

TEST(points, a_library_that_does_not_know_its_topology)
{
    struct gpu *gpu =
        old_driver_open("VK_KHR_pipeline_library VK_EXT_graphics_pipeline_library graphicsPipelineLibrary");
    VkPipeline libraries[] = {
        points_library_create(gpu, PART(PRE_RASTERIZATION_SHADERS), SHADER("provided/point.vert.bare")),
        points_library_create(gpu, PART(VERTEX_INPUT_INTERFACE), NULL),
        points_library_create(gpu, PART(FRAGMENT_SHADER) | PART(FRAGMENT_OUTPUT_INTERFACE), FRAGMENT),
    };
    VkPipelineLibraryCreateInfoKHR list = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 3, libraries};
    VkGraphicsPipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         .pNext = &list,
                                         .layout = points_info(gpu, &(struct graphics){.flags = 0}).layout};
    VkPipeline pipeline = graphics_create_from(gpu, &info, VK_NULL_HANDLE);
    EXPECT_EQUAL(draw_two_vertices(gpu, canvas_begin(gpu, pipeline)), DOT(1) | DOT(5));
    gpu_close(gpu);
}

/* Whether the driver got other code for the vertex shader than the application gave. */
static bool vertex_shader_changes(struct gpu *gpu, VkPrimitiveTopology topology, VkPolygonMode polygon_mode)
{
    VkGraphicsPipelineCreateInfo info =
        points_info(gpu, &(struct graphics){.shaders = {FRAGMENT, SHADER("provided/point.vert")}});
    ((VkPipelineInputAssemblyStateCreateInfo *)info.pInputAssemblyState)->topology = topology;
    VkPipelineRasterizationStateCreateInfo rasterization = *info.pRasterizationState;
    rasterization.polygonMode = polygon_mode;
    info.pRasterizationState = &rasterization;
    probe.recording = true;
    probe.code_size = 0;
    graphics_create_from(gpu, &info, VK_NULL_HANDLE);
    CHECK(probe.code_size > 0);
    size_t word_count;
    shader_load(gpu, "provided/point.vert", &word_count);
    return probe.code_size != word_count * sizeof(uint32_t);
}

TEST(points, only_shaders_that_may_draw_points_change)
{
    test_require_layer();
    struct gpu *gpu = old_driver_open("fillModeNonSolid");
    CHECK(!vertex_shader_changes(gpu, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_POLYGON_MODE_FILL));
    CHECK(vertex_shader_changes(gpu, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_POLYGON_MODE_POINT));
    CHECK(vertex_shader_changes(gpu, VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_POLYGON_MODE_FILL));
    gpu_close(gpu);
}

static size_t shader_object_growth(struct gpu *gpu, const char *name)
{
    VkShaderCreateInfoEXT info = shader_object_info(gpu, SHADER(name));
    info.flags = 0;
    probe.recording = true;
    probe.code_size = 0;
    shader_object_create(gpu, info);
    CHECK(probe.code_size >= info.codeSize);
    return probe.code_size - info.codeSize;
}

TEST(points, shader_objects)
{
    test_require_layer();
    struct gpu *gpu = old_driver_open("VK_EXT_shader_object shaderObject");
    CHECK(shader_object_growth(gpu, "provided/point.vert.bare") > 0);
    CHECK_EQUAL(shader_object_growth(gpu, "provided/white.frag"), 0);
    gpu_close(gpu);
}
