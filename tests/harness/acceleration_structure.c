/* The smallest scene that a ray can hit. */
#include "harness.h"

#include <string.h>

static VkDeviceAddress build_input(struct gpu *gpu, const void *data, size_t size)
{
    struct buffer *buffer =
        buffer_create_for(gpu, size, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR);
    memcpy(buffer->bytes, data, size);
    return buffer->address;
}

static VkDeviceAddress structure_build(struct gpu *gpu, VkAccelerationStructureTypeKHR type,
                                       const VkAccelerationStructureGeometryKHR *geometry)
{
    VkAccelerationStructureBuildGeometryInfoKHR build = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR, .type = type, .geometryCount = 1,
        .pGeometries = geometry};
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    gpu->vk.GetAccelerationStructureBuildSizesKHR(gpu->device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &build,
                                                  &(uint32_t){1}, &sizes);
    VkAccelerationStructureCreateInfoKHR info = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                 .size = sizes.accelerationStructureSize, .type = type};
    info.buffer = buffer_create_for(gpu, info.size, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR)->handle;
    CHECK_VK(gpu->vk.CreateAccelerationStructureKHR(gpu->device, &info, NULL, &build.dstAccelerationStructure));
    GPU_OWN(gpu, AccelerationStructureKHR, build.dstAccelerationStructure);
    build.scratchData.deviceAddress = buffer_create(gpu, sizes.buildScratchSize + 256)->address;

    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){.primitiveCount = 1};
    gpu->vk.CmdBuildAccelerationStructuresKHR(gpu_begin(gpu), 1, &build, &range);
    gpu_finish(gpu);
    VkAccelerationStructureDeviceAddressInfoKHR address = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, build.dstAccelerationStructure};
    return gpu->vk.GetAccelerationStructureDeviceAddressKHR(gpu->device, &address);
}

VkDeviceAddress world_build(struct gpu *gpu, uint32_t number)
{
    static const float corners[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    VkAccelerationStructureGeometryKHR geometry = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometry.triangles = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                               NULL,
                               VK_FORMAT_R32G32B32_SFLOAT,
                               {build_input(gpu, corners, sizeof(corners))},
                               12,
                               2,
                               .indexType = VK_INDEX_TYPE_NONE_KHR}};
    VkAccelerationStructureInstanceKHR instance = {
        {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
        number,
        0xff,
        .accelerationStructureReference =
            structure_build(gpu, VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR, &geometry)};
    geometry.geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR;
    geometry.geometry.instances = (VkAccelerationStructureGeometryInstancesDataKHR){
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
        .data = {build_input(gpu, &instance, sizeof(instance))}};
    return structure_build(gpu, VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR, &geometry);
}
