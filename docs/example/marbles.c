/* The artwork: where the marbles lie, and how each is painted. */
#include <math.h>

#include "example.h"

#define TAU 6.2831853f
#define MARGIN 18.0f /* pixels around each half of the picture */
#define GAP 3.0f

/* From 0 to 1. Not rand(), so that the picture is the same everywhere. */
static float next_random(uint32_t *state)
{
    *state = *state * 1664525u + 1013904223u;
    return (float)((*state ^ *state >> 15) * 0x2c1b3c6du >> 8) / (float)(1 << 24);
}

struct circle {
    float x, y, radius;
};

static float room_around(float x, float y, const struct circle *placed, uint32_t count)
{
    float room = fminf(fminf(x, PICTURE_WIDTH / 2.0f - x), fminf(y, PICTURE_HEIGHT - y)) - MARGIN;
    for (uint32_t i = 0; i < count && room > 0; i++)
        room = fminf(room, hypotf(x - placed[i].x, y - placed[i].y) - placed[i].radius - GAP);
    return room;
}

/* Each marble takes the roomiest of many random places, so the small ones fill the gaps between the large. */
static struct circle place_circle(const struct circle *placed, uint32_t count, uint32_t *random)
{
    float largest = 30.0f + 62.0f / (1.0f + 0.12f * (float)count);
    struct circle best = {0};
    for (int attempt = 0; attempt < 1500 && best.radius < largest; attempt++) {
        float x = next_random(random) * PICTURE_WIDTH / 2;
        float y = next_random(random) * PICTURE_HEIGHT;
        float room = fminf(room_around(x, y, placed, count), largest);
        if (room > best.radius)
            best = (struct circle){x, y, room};
    }
    return best;
}

void marbles_arrange(struct marble marbles[MARBLE_COUNT])
{
    uint32_t random = 7;
    struct circle placed[MARBLE_COUNT / 2] = {0};
    for (uint32_t i = 0; i < MARBLE_COUNT; i++) {
        uint32_t earlier = i % (MARBLE_COUNT / 2);
        struct circle circle = placed[earlier] = place_circle(placed, earlier, &random);
        marbles[i] = (struct marble){
            .center = {2 * circle.x / PICTURE_WIDTH - (i == earlier ? 1.0f : 0.0f), 2 * circle.y / PICTURE_HEIGHT - 1},
            .radius = {2 * circle.radius / PICTURE_WIDTH, 2 * circle.radius / PICTURE_HEIGHT},
            .turn = TAU * next_random(&random),
        };
    }
}

/* About a texel per pixel, which spares the example mipmaps. */
uint32_t marble_texture_size(const struct marble *marble)
{
    return 8 + (uint32_t)(1.4f * marble->radius[0] * PICTURE_WIDTH);
}

/* From -1 to 1, for x and y from -1 to 1. */
static float pattern(uint32_t kind, float x, float y, float scale)
{
    float distance = hypotf(x + 0.2f, y + 0.15f);
    float angle = atan2f(y + 0.15f, x + 0.2f);
    switch (kind % 8) {
    case 0: /* veins */
        return sinf(scale * (x + 0.35f * sinf(4 * y + 2 * sinf(3 * x)) + 0.08f * sinf(13 * y)));
    case 1: /* a spiral */
        return sinf(3 * angle + 1.6f * scale * distance);
    case 2: /* checks */
        return 2 * sinf(scale * x) * sinf(scale * y);
    case 3: /* dots */
        return cosf(1.5f * scale * x) + cosf(1.5f * scale * y) - 0.7f;
    case 4: /* rays */
        return sinf(floorf(scale) * angle + 3 * distance);
    case 5: /* waves */
        return sinf(1.4f * scale * y + 1.5f * sinf(scale * x));
    case 6: /* a flower */
        return sinf(1.5f * scale * distance * (1 + 0.16f * cosf(6 * angle)));
    default: /* a honeycomb */
        scale *= 1.7f;
        return cosf(scale * x) + cosf(scale * (0.5f * x + 0.866f * y)) + cosf(scale * (0.5f * x - 0.866f * y)) + 0.6f;
    }
}

static float saturate(float value)
{
    return fminf(fmaxf(value, 0), 1);
}

/* One channel of a fully saturated colour. Red is at hue 0, green at 1/3 and blue at 2/3. */
static float hue_channel(float hue, int channel)
{
    return saturate(0.5f + 0.72f * cosf(TAU * (hue - (float)channel / 3)));
}

/* Warm colours for the left half, and cool ones for the right. */
void marble_paint(uint32_t index, uint32_t size, uint8_t *texels)
{
    uint32_t random = 977 * index + 1;
    float hue = (index < MARBLE_COUNT / 2 ? -0.08f : 0.51f) + 0.21f * next_random(&random);
    float pale = 0.45f + 0.5f * next_random(&random);
    float depth = 0.55f + 0.4f * next_random(&random);
    float scale = 4.5f + (float)size / 45 * (0.6f + 0.6f * next_random(&random));

    for (uint32_t row = 0; row < size; row++) {
        for (uint32_t column = 0; column < size; column++) {
            float x = (2 * (float)column + 1) / (float)size - 1;
            float y = (2 * (float)row + 1) / (float)size - 1;
            float value = pattern(index, x, y, scale);
            float blend = saturate(0.5f + value * (float)size / (8 * scale));
            for (int channel = 0; channel < 3; channel++) {
                float dark = depth * (0.1f + 0.9f * hue_channel(hue + 0.05f * y + 0.02f * value, channel));
                float light =
                    pale + (1 - pale) * hue_channel(hue + (index < MARBLE_COUNT / 2 ? 0.09f : -0.09f), channel);
                *texels++ = (uint8_t)(255 * (dark + (light - dark) * blend));
            }
            *texels++ = 255;
        }
    }
}
