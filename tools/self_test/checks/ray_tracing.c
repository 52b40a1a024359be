/* Acceleration structures, and the mappings that read a shader record. */
#include <string.h>

#include "list.h"

#define CUSTOM_INDEX 4242

static VkDeviceAddress input_upload(struct scene *scene, const void *data, size_t size)
{
    struct buffer buffer =
        buffer_create(scene->device, size, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR);
    memcpy(buffer.words, data, size);
    return buffer.address;
}

/* Of one primitive. */
static VkDeviceAddressRangeEXT structure_build(struct scene *scene, VkAccelerationStructureTypeKHR level,
                                               VkGeometryTypeKHR kind, VkAccelerationStructureGeometryDataKHR data)
{
    struct device *device = scene->device;
    const VkAccelerationStructureGeometryKHR geometry = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, NULL,
                                                         kind, data, VK_GEOMETRY_OPAQUE_BIT_KHR};
    VkAccelerationStructureBuildGeometryInfoKHR build = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR, .type = level, .geometryCount = 1,
        .pGeometries = &geometry};
    const VkAccelerationStructureBuildRangeInfoKHR one = {.primitiveCount = 1}, *ranges = &one;
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    device->vk.GetAccelerationStructureBuildSizesKHR(device->handle, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR,
                                                     &build, &one.primitiveCount, &sizes);

    const struct buffer storage =
        buffer_create(device, sizes.accelerationStructureSize, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR);
    const VkAccelerationStructureCreateInfoKHR info = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                       .buffer = storage.handle,
                                                       .size = sizes.accelerationStructureSize, .type = level};
    CREATE(device, AccelerationStructureKHR, &info, &build.dstAccelerationStructure);
    build.scratchData.deviceAddress =
        buffer_create(device, sizes.buildScratchSize, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT).address;
    device->vk.CmdBuildAccelerationStructuresKHR(scene->commands, 1, &build, &ranges);
    scene_submit(scene);

    const VkAccelerationStructureDeviceAddressInfoKHR built = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, build.dstAccelerationStructure};
    return (VkDeviceAddressRangeEXT){device->vk.GetAccelerationStructureDeviceAddressKHR(device->handle, &built), 0};
}

static void acceleration_structure(struct scene *scene)
{
    static const float corners[3][3] = {{0, 0, 1}, {1, 0, 1}, {0, 1, 1}};
    /* RADV's builder never returns on a device that executes nothing. */
    scene_submit(scene);
    if (scene->mistake[0])
        return;

    VkAccelerationStructureGeometryDataKHR data = {
        .triangles = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                      .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                      .vertexData.deviceAddress = input_upload(scene, corners, sizeof(corners)),
                      .vertexStride = sizeof(corners[0]), .maxVertex = 2, .indexType = VK_INDEX_TYPE_NONE_KHR}};
    const VkAccelerationStructureInstanceKHR instance = {
        .transform = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
        .instanceCustomIndex = CUSTOM_INDEX,
        .mask = 0xff,
        .accelerationStructureReference = structure_build(scene, VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
                                                          VK_GEOMETRY_TYPE_TRIANGLES_KHR, data)
                                              .address,
    };
    data.instances = (VkAccelerationStructureGeometryInstancesDataKHR){
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
        .data.deviceAddress = input_upload(scene, &instance, sizeof(instance))};
    write_range(
        scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR,
        structure_build(scene, VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR, VK_GEOMETRY_TYPE_INSTANCES_KHR, data));
    scene_run(scene, &ray_query_shader);
    EXPECT_RESULTS(scene, CUSTOM_INDEX);
}

/* Each source leads to the ramp's words from 64 on. */
static void trace_with_record(struct scene *scene, const void *record, size_t size)
{
    struct device *device = scene->device;
    struct stage stage;
    stage_init(&stage, scene, VK_SHADER_STAGE_RAYGEN_BIT_KHR, &shader_record_shader);
    const VkRayTracingShaderGroupCreateInfoKHR group = {
        VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, .closestHitShader = VK_SHADER_UNUSED_KHR,
        .anyHitShader = VK_SHADER_UNUSED_KHR, .intersectionShader = VK_SHADER_UNUSED_KHR};
    const VkRayTracingPipelineCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .pNext = &stage.heap_flag,
        .stageCount = 1,
        .pStages = &stage.info,
        .groupCount = 1,
        .pGroups = &group,
    };
    VkPipeline pipeline;
    MUST(device->vk.CreateRayTracingPipelinesKHR(device->handle, VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info, NULL,
                                                 &pipeline));
    OWN(device, DestroyPipeline, pipeline);

    uint32_t handle_size = device->ray_properties.shaderGroupHandleSize;
    VkDeviceSize stride = round_up(handle_size + size, device->ray_properties.shaderGroupHandleAlignment);
    const struct buffer table = buffer_create(device, stride, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR);
    MUST(device->vk.GetRayTracingShaderGroupHandlesKHR(device->handle, pipeline, 0, 1, handle_size, table.words));
    memcpy((char *)table.words + handle_size, record, size);

    const VkStridedDeviceAddressRegionKHR generator = {table.address, stride, stride}, none = {0};
    scene_bind_heaps(scene);
    device->vk.CmdBindPipeline(scene->commands, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
    device->vk.CmdTraceRaysKHR(scene->commands, &generator, &none, &none, &none, 1, 1, 1);
    scene_submit(scene);
    EXPECT_RESULTS(scene, 1064, 1069, 1071);
}

static void record_index(struct scene *scene)
{
    const uint32_t record[] = {0, 5};
    write_range(scene, slot(scene, 5), VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, ramp_get_range(scene, 64, 8));
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT)->shaderRecordIndex =
        (VkDescriptorMappingSourceShaderRecordIndexEXT){.shaderRecordOffset = 4, .heapIndexStride = scene->slot_size};
    trace_with_record(scene, record, sizeof(record));
}

static void record_data(struct scene *scene)
{
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT)->shaderRecordDataOffset = 0;
    trace_with_record(scene, scene->ramp.words + 64, 32);
}

static void record_address(struct scene *scene)
{
    const VkDeviceAddress record[] = {0, ramp_get_range(scene, 64, 8).address};
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT)->shaderRecordAddressOffset = 8;
    trace_with_record(scene, record, sizeof(record));
}

const struct check ray_tracing_checks[] = {
    {"acceleration structure", acceleration_structure, ABILITY_RAY_QUERY},
    {"mapping: shader record index", record_index, ABILITY_RAY_PIPELINE},
    {"mapping: shader record data", record_data, ABILITY_RAY_PIPELINE},
    {"mapping: shader record address", record_address, ABILITY_RAY_PIPELINE},
    {NULL, NULL, ABILITY_BASICS},
};
