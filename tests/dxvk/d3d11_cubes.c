/* A Direct3D 11 program for DXVK. It presents a few frames, and saves them one above the other as a PPM file. */
#define COBJMACROS
#include "check.h"

#include <d3d11.h>
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SIZE 256
#define FRAME_COUNT 4
#define OBJECT_COUNT 24
#define TEXTURE_COUNT 5
#define TEXTURE_SIZE 32
#define PATTERN_SIZE 8
#define THREAD_COUNT (PATTERN_SIZE * PATTERN_SIZE)
#define VERTEX_COUNT 36
#define MAX_OWNED 128

#define CHECK_D3D(call) CHECK_EQUAL(call, S_OK)
#define RESOURCE(object) ((ID3D11Resource *)(object))

struct vertex {
    float corner[3], uv[2];
};

struct frame_constants {
    float time[4], palette[8][4];
};

struct object_constants {
    float spin[4];
    uint32_t index[4];
};

struct renderer {
    ID3D11Device *device;
    ID3D11DeviceContext *context;
    IDXGISwapChain *swapchain;
    ID3D11Texture2D *back_buffer, *frame_copy;
    ID3D11RenderTargetView *target;
    ID3D11DepthStencilView *depth;

    ID3D11Buffer *frame_constants, *object_constants, *total, *total_copy;
    ID3D11UnorderedAccessView *outputs[4];
    ID3D11ShaderResourceView *placements, *tints[OBJECT_COUNT], *pattern, *textures[TEXTURE_COUNT];
    ID3D11SamplerState *samplers[3];

    IUnknown *owned[MAX_OWNED];
    size_t owned_count;
};

static void *own(struct renderer *renderer, void *object)
{
    CHECK_BELOW(renderer->owned_count, MAX_OWNED);
    return renderer->owned[renderer->owned_count++] = object;
}

/* Calls ID3D11Device's Create<Kind>, and keeps the object for release at the end. */
#define CREATE(renderer, Kind, result, ...)                                               \
    do {                                                                                  \
        CHECK_D3D(ID3D11Device_Create##Kind((renderer)->device, __VA_ARGS__, &(result))); \
        own(renderer, result);                                                            \
    } while (0)

/* DXVK and SDL need a newer C library than the one that this program is linked against. */
static void function_load(void *pointer, const char *library, const char *name)
{
    void *handle = dlopen(library, RTLD_NOW | RTLD_GLOBAL);
    void *function = handle ? dlsym(handle, name) : NULL;
    if (!function)
        FAIL("%s", dlerror());
    memcpy(pointer, &function, sizeof(function));
}

static HWND window_create(void)
{
    const uint32_t init_video = 0x20;
    const uint64_t window_vulkan = 0x10000000;
    bool (*init)(uint32_t flags);
    HWND (*create_window)(const char *title, int width, int height, uint64_t flags);
    function_load(&init, "libSDL3.so.0", "SDL_Init");
    function_load(&create_window, "libSDL3.so.0", "SDL_CreateWindow");
    CHECK(init(init_video));
    HWND window = create_window("cubes", SIZE, SIZE, window_vulkan);
    CHECK(window);
    return window;
}

static D3D11_TEXTURE2D_DESC texture_description(DXGI_FORMAT format, UINT size, UINT bind_flags)
{
    return (D3D11_TEXTURE2D_DESC){size, size, 1, 1, format, {1, 0}, D3D11_USAGE_DEFAULT, bind_flags, 0, 0};
}

static void device_create(struct renderer *renderer)
{
    DXGI_SWAP_CHAIN_DESC swapchain = {
        .BufferDesc = {.Width = SIZE, .Height = SIZE, .Format = DXGI_FORMAT_R8G8B8A8_UNORM},
        .SampleDesc.Count = 1,
        .BufferUsage = DXGI_USAGE_RENDER_TARGET_OUTPUT,
        .BufferCount = 2,
        .OutputWindow = window_create(),
        .Windowed = TRUE,
        .SwapEffect = DXGI_SWAP_EFFECT_FLIP_DISCARD};
    PFN_D3D11_CREATE_DEVICE_AND_SWAP_CHAIN create;
    function_load(&create, "libdxvk_d3d11.so.0", "D3D11CreateDeviceAndSwapChain");
    CHECK_D3D(create(NULL, D3D_DRIVER_TYPE_HARDWARE, NULL, 0, &(D3D_FEATURE_LEVEL){D3D_FEATURE_LEVEL_11_0}, 1,
                     D3D11_SDK_VERSION, &swapchain, &renderer->swapchain, &renderer->device, NULL, &renderer->context));
    own(renderer, renderer->device);
    own(renderer, renderer->context);
    own(renderer, renderer->swapchain);
}

static void targets_create(struct renderer *renderer)
{
    void *back_buffer;
    CHECK_D3D(IDXGISwapChain_GetBuffer(renderer->swapchain, 0, &IID_ID3D11Texture2D, &back_buffer));
    renderer->back_buffer = own(renderer, back_buffer);
    CREATE(renderer, RenderTargetView, renderer->target, back_buffer, NULL);

    ID3D11Texture2D *depth;
    D3D11_TEXTURE2D_DESC description = texture_description(DXGI_FORMAT_D32_FLOAT, SIZE, D3D11_BIND_DEPTH_STENCIL);
    CREATE(renderer, Texture2D, depth, &description, NULL);
    CREATE(renderer, DepthStencilView, renderer->depth, RESOURCE(depth), NULL);

    description = texture_description(DXGI_FORMAT_R8G8B8A8_UNORM, SIZE, 0);
    description.Usage = D3D11_USAGE_STAGING;
    description.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
    CREATE(renderer, Texture2D, renderer->frame_copy, &description, NULL);
}

static ID3D11Buffer *buffer_create(struct renderer *renderer, D3D11_BUFFER_DESC description, const void *data)
{
    ID3D11Buffer *buffer;
    D3D11_SUBRESOURCE_DATA contents = {.pSysMem = data};
    CREATE(renderer, Buffer, buffer, &description, data ? &contents : NULL);
    return buffer;
}

static void constants_create(struct renderer *renderer)
{
    D3D11_BUFFER_DESC description = {.ByteWidth = sizeof(struct frame_constants),
                                     .BindFlags = D3D11_BIND_CONSTANT_BUFFER};
    renderer->frame_constants = buffer_create(renderer, description, NULL);
    description.ByteWidth = sizeof(struct object_constants);
    description.Usage = D3D11_USAGE_DYNAMIC;
    description.CPUAccessFlags = D3D11_CPU_ACCESS_WRITE;
    renderer->object_constants = buffer_create(renderer, description, NULL);
}

/* What the compute shader writes, in the order of its registers. */
static void outputs_create(struct renderer *renderer)
{
    const UINT both_ways = D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_UNORDERED_ACCESS, element_size = 16;
    D3D11_BUFFER_DESC description = {.ByteWidth = OBJECT_COUNT * element_size,
                                     .BindFlags = both_ways,
                                     .MiscFlags = D3D11_RESOURCE_MISC_BUFFER_STRUCTURED,
                                     .StructureByteStride = element_size};
    ID3D11Resource *placements = RESOURCE(buffer_create(renderer, description, NULL));
    CREATE(renderer, UnorderedAccessView, renderer->outputs[0], placements, NULL);
    CREATE(renderer, ShaderResourceView, renderer->placements, placements, NULL);

    description.MiscFlags = description.StructureByteStride = 0;
    ID3D11Resource *tints = RESOURCE(buffer_create(renderer, description, NULL));
    D3D11_UNORDERED_ACCESS_VIEW_DESC view = {DXGI_FORMAT_R32G32B32A32_FLOAT, D3D11_UAV_DIMENSION_BUFFER,
                                             .Buffer = {0, OBJECT_COUNT, 0}};
    CREATE(renderer, UnorderedAccessView, renderer->outputs[1], tints, &view);
    for (UINT i = 0; i < OBJECT_COUNT; i++) {
        D3D11_SHADER_RESOURCE_VIEW_DESC element = {view.Format, D3D11_SRV_DIMENSION_BUFFER, .Buffer = {{i}, {1}}};
        CREATE(renderer, ShaderResourceView, renderer->tints[i], tints, &element);
    }

    ID3D11Texture2D *pattern;
    D3D11_TEXTURE2D_DESC texture = texture_description(DXGI_FORMAT_R8G8B8A8_UNORM, PATTERN_SIZE, both_ways);
    CREATE(renderer, Texture2D, pattern, &texture, NULL);
    CREATE(renderer, UnorderedAccessView, renderer->outputs[2], RESOURCE(pattern), NULL);
    CREATE(renderer, ShaderResourceView, renderer->pattern, RESOURCE(pattern), NULL);

    static const uint32_t zeroes[4];
    description = (D3D11_BUFFER_DESC){.ByteWidth = sizeof(zeroes), .BindFlags = both_ways};
    renderer->total = buffer_create(renderer, description, zeroes);
    view.Format = DXGI_FORMAT_R32_UINT;
    view.Buffer = (D3D11_BUFFER_UAV){0, COUNT_OF(zeroes), 0};
    CREATE(renderer, UnorderedAccessView, renderer->outputs[3], RESOURCE(renderer->total), &view);
    description = (D3D11_BUFFER_DESC){sizeof(zeroes), D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ, 0, 0};
    renderer->total_copy = buffer_create(renderer, description, NULL);
}

/* Their smaller levels come from DXVK's own shaders. */
static void textures_create(struct renderer *renderer)
{
    D3D11_TEXTURE2D_DESC description = texture_description(DXGI_FORMAT_R8G8B8A8_UNORM, TEXTURE_SIZE,
                                                           D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_RENDER_TARGET);
    description.MipLevels = 0;
    description.MiscFlags = D3D11_RESOURCE_MISC_GENERATE_MIPS;
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++) {
        uint32_t texels[TEXTURE_SIZE][TEXTURE_SIZE];
        for (uint32_t y = 0; y < TEXTURE_SIZE; y++) {
            for (uint32_t x = 0; x < TEXTURE_SIZE; x++)
                texels[y][x] = 0xff000000 | (x * 8) | (y * 8) << 8 | ((x + y * i) / 6 % 2 * 255) << 16;
        }
        ID3D11Texture2D *texture;
        CREATE(renderer, Texture2D, texture, &description, NULL);
        CREATE(renderer, ShaderResourceView, renderer->textures[i], RESOURCE(texture), NULL);
        ID3D11DeviceContext_UpdateSubresource(renderer->context, RESOURCE(texture), 0, NULL, texels, sizeof(texels[0]),
                                              0);
        ID3D11DeviceContext_GenerateMips(renderer->context, renderer->textures[i]);
    }
}

static void samplers_create(struct renderer *renderer)
{
    static const D3D11_TEXTURE_ADDRESS_MODE modes[] = {D3D11_TEXTURE_ADDRESS_WRAP, D3D11_TEXTURE_ADDRESS_CLAMP,
                                                       D3D11_TEXTURE_ADDRESS_BORDER};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        D3D11_SAMPLER_DESC description = {.Filter =
                                              i ? D3D11_FILTER_MIN_MAG_MIP_LINEAR : D3D11_FILTER_MIN_MAG_MIP_POINT,
                                          .AddressU = modes[i],
                                          .AddressV = modes[i],
                                          .AddressW = modes[i],
                                          .ComparisonFunc = D3D11_COMPARISON_NEVER,
                                          .BorderColor = {1, 0.5f, 0.25f, 1},
                                          .MaxLOD = D3D11_FLOAT32_MAX};
        CREATE(renderer, SamplerState, renderer->samplers[i], &description);
    }
}

struct bytecode {
    char bytes[16384];
    size_t size;
};

static void bytecode_load(struct bytecode *code, const char *entry_point)
{
    char path[1024];
    snprintf(path, sizeof(path), "%s/%s.dxbc", BYTECODE_DIR, entry_point);
    FILE *file = fopen(path, "rb");
    CHECK(file);
    code->size = fread(code->bytes, 1, sizeof(code->bytes), file);
    CHECK(feof(file));
    fclose(file);
}

static void shaders_bind(struct renderer *renderer)
{
    static const D3D11_INPUT_ELEMENT_DESC inputs[] = {
        {"POSITION", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(struct vertex, corner), D3D11_INPUT_PER_VERTEX_DATA,
         0},
        {"TEXCOORD", 0, DXGI_FORMAT_R32G32_FLOAT, 0, offsetof(struct vertex, uv), D3D11_INPUT_PER_VERTEX_DATA, 0},
    };
    struct bytecode code;
    ID3D11ComputeShader *compute;
    ID3D11VertexShader *vertex;
    ID3D11InputLayout *layout;
    ID3D11PixelShader *pixel;
    bytecode_load(&code, "prepare");
    CREATE(renderer, ComputeShader, compute, code.bytes, code.size, NULL);
    bytecode_load(&code, "transform");
    CREATE(renderer, VertexShader, vertex, code.bytes, code.size, NULL);
    CREATE(renderer, InputLayout, layout, inputs, COUNT_OF(inputs), code.bytes, code.size);
    bytecode_load(&code, "shade");
    CREATE(renderer, PixelShader, pixel, code.bytes, code.size, NULL);
    ID3D11DeviceContext_CSSetShader(renderer->context, compute, NULL, 0);
    ID3D11DeviceContext_VSSetShader(renderer->context, vertex, NULL, 0);
    ID3D11DeviceContext_IASetInputLayout(renderer->context, layout);
    ID3D11DeviceContext_PSSetShader(renderer->context, pixel, NULL, 0);
}

/* Nothing is culled, so only the depth test hides a cube's far side. */
static void geometry_bind(struct renderer *renderer)
{
    static const float quad[6][2] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};
    struct vertex vertices[VERTEX_COUNT];
    for (int i = 0; i < VERTEX_COUNT; i++) {
        int face = i / 6, axis = face % 3;
        memcpy(vertices[i].uv, quad[i % 6], sizeof(vertices[i].uv));
        vertices[i].corner[axis] = face < 3 ? -1 : 1;
        vertices[i].corner[(axis + 1) % 3] = vertices[i].uv[0] * 2 - 1;
        vertices[i].corner[(axis + 2) % 3] = vertices[i].uv[1] * 2 - 1;
    }
    ID3D11Buffer *buffer = buffer_create(
        renderer, (D3D11_BUFFER_DESC){.ByteWidth = sizeof(vertices), .BindFlags = D3D11_BIND_VERTEX_BUFFER}, vertices);
    ID3D11RasterizerState *rasterizer;
    D3D11_RASTERIZER_DESC description = {
        .FillMode = D3D11_FILL_SOLID, .CullMode = D3D11_CULL_NONE, .DepthClipEnable = TRUE};
    CREATE(renderer, RasterizerState, rasterizer, &description);

    ID3D11DeviceContext *context = renderer->context;
    ID3D11DeviceContext_IASetVertexBuffers(context, 0, 1, &buffer, &(UINT){sizeof(struct vertex)}, &(UINT){0});
    ID3D11DeviceContext_IASetPrimitiveTopology(context, D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    ID3D11DeviceContext_RSSetState(context, rasterizer);
    ID3D11DeviceContext_RSSetViewports(context, 1, &((D3D11_VIEWPORT){0, 0, SIZE, SIZE, 0, 1}));
}

static void frame_prepare(struct renderer *renderer, int frame)
{
    static ID3D11UnorderedAccessView *const no_outputs[4];
    ID3D11DeviceContext *context = renderer->context;
    struct frame_constants constants = {.time = {(float)frame}};
    for (int i = 0; i < 8; i++) {
        for (int channel = 0; channel < 4; channel++)
            constants.palette[i][channel] = (i >> channel & 1) ? 0.5f : 1;
    }
    ID3D11DeviceContext_UpdateSubresource(context, RESOURCE(renderer->frame_constants), 0, NULL, &constants, 0, 0);
    ID3D11DeviceContext_CSSetConstantBuffers(context, 0, 1, &renderer->frame_constants);
    ID3D11DeviceContext_CSSetUnorderedAccessViews(context, 0, COUNT_OF(no_outputs), renderer->outputs, NULL);
    ID3D11DeviceContext_Dispatch(context, 1, 1, 1);
    ID3D11DeviceContext_CSSetUnorderedAccessViews(context, 0, COUNT_OF(no_outputs), no_outputs, NULL);
}

static D3D11_MAPPED_SUBRESOURCE resource_map(struct renderer *renderer, void *resource, D3D11_MAP how)
{
    D3D11_MAPPED_SUBRESOURCE mapped;
    CHECK_D3D(ID3D11DeviceContext_Map(renderer->context, resource, 0, how, 0, &mapped));
    return mapped;
}

static void frame_draw(struct renderer *renderer, int frame)
{
    static const float background[4] = {0.1f, 0.1f, 0.15f, 1};
    ID3D11DeviceContext *context = renderer->context;
    ID3D11DeviceContext_OMSetRenderTargets(context, 1, &renderer->target, renderer->depth);
    ID3D11DeviceContext_ClearRenderTargetView(context, renderer->target, background);
    ID3D11DeviceContext_ClearDepthStencilView(context, renderer->depth, D3D11_CLEAR_DEPTH, 1, 0);
    ID3D11DeviceContext_VSSetShaderResources(context, 0, 1, &renderer->placements);
    ID3D11DeviceContext_VSSetConstantBuffers(context, 1, 1, &renderer->object_constants);
    for (uint32_t i = 0; i < OBJECT_COUNT; i++) {
        float yaw = 0.4f * (float)(i + frame), pitch = 0.5f + 0.15f * (float)i;
        struct object_constants *constants =
            resource_map(renderer, renderer->object_constants, D3D11_MAP_WRITE_DISCARD).pData;
        *constants = (struct object_constants){{sinf(yaw), cosf(yaw), sinf(pitch), cosf(pitch)}, {i}};
        ID3D11DeviceContext_Unmap(context, RESOURCE(renderer->object_constants), 0);

        ID3D11ShaderResourceView *views[] = {renderer->tints[i], renderer->textures[i % TEXTURE_COUNT],
                                             renderer->pattern};
        ID3D11DeviceContext_PSSetShaderResources(context, 1, COUNT_OF(views), views);
        ID3D11DeviceContext_PSSetSamplers(context, 0, 1, &renderer->samplers[i % COUNT_OF(renderer->samplers)]);
        ID3D11DeviceContext_Draw(context, VERTEX_COUNT, 0);
    }
}

static void frame_save(struct renderer *renderer, FILE *file)
{
    ID3D11DeviceContext_CopyResource(renderer->context, RESOURCE(renderer->frame_copy),
                                     RESOURCE(renderer->back_buffer));
    D3D11_MAPPED_SUBRESOURCE mapped = resource_map(renderer, renderer->frame_copy, D3D11_MAP_READ);
    for (size_t pixel = 0; pixel < (size_t)SIZE * SIZE; pixel++)
        CHECK_EQUAL(fwrite((char *)mapped.pData + pixel / SIZE * mapped.RowPitch + pixel % SIZE * 4, 3, 1, file), 1);
    ID3D11DeviceContext_Unmap(renderer->context, RESOURCE(renderer->frame_copy), 0);
}

static void total_check(struct renderer *renderer)
{
    ID3D11DeviceContext_CopyResource(renderer->context, RESOURCE(renderer->total_copy), RESOURCE(renderer->total));
    const uint32_t *total = resource_map(renderer, renderer->total_copy, D3D11_MAP_READ).pData;
    EXPECT_EQUAL(*total, FRAME_COUNT * THREAD_COUNT * (THREAD_COUNT - 1) / 2);
    ID3D11DeviceContext_Unmap(renderer->context, RESOURCE(renderer->total_copy), 0);
}

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "wb") : NULL;
    if (!file)
        FAIL("usage: %s PICTURE.ppm", argv[0]);
    struct renderer renderer = {0};
    device_create(&renderer);
    targets_create(&renderer);
    constants_create(&renderer);
    outputs_create(&renderer);
    textures_create(&renderer);
    samplers_create(&renderer);
    shaders_bind(&renderer);
    geometry_bind(&renderer);

    fprintf(file, "P6 %d %d 255\n", SIZE, SIZE * FRAME_COUNT);
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        frame_prepare(&renderer, frame);
        frame_draw(&renderer, frame);
        frame_save(&renderer, file);
        /* A DRM shim cannot present. */
        if (!test_is_compile_only())
            CHECK_D3D(IDXGISwapChain_Present(renderer.swapchain, 0, 0));
    }
    CHECK(fclose(file) == 0);
    total_check(&renderer);

    ID3D11DeviceContext_ClearState(renderer.context);
    while (renderer.owned_count) {
        IUnknown *object = renderer.owned[--renderer.owned_count];
        object->lpVtbl->Release(object);
    }
    return EXIT_SUCCESS;
}
