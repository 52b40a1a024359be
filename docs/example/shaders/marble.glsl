// The look of a marble: a square, shaded as a lit sphere with a shadow. Nothing here is about heaps.

struct Marble {
    vec2 center; // in clip space, like the radius
    vec2 radius;
    float turn;
    uint texture_index;
};

// `point` is relative to the center, in radii. The square is wider than the sphere, to hold the shadow.
vec4 marble_corner(Marble marble, int vertex, out vec2 point)
{
    point = (vec2(vertex & 1, vertex >> 1) * 2.0 - 1.0) * 1.45;
    return vec4(marble.center + point * marble.radius, 0.0, 1.0);
}

vec3 marble_normal(vec2 point)
{
    point /= max(length(point), 1.0);
    return vec3(point, sqrt(max(1.0 - dot(point, point), 0.0)));
}

vec2 marble_uv(vec2 point, float turn)
{
    vec3 normal = marble_normal(point);
    return 0.5 + 0.5 * mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * normal.xy / (1.0 + normal.z);
}

// Returns a premultiplied colour. `pixel` is a pixel's width in radii.
vec4 marble_shade(vec2 point, float pixel, vec3 paint)
{
    const vec3 light = normalize(vec3(-0.5, -0.65, 0.6));
    vec3 normal = marble_normal(point);
    float toward_light = max(dot(reflect(vec3(0.0, 0.0, -1.0), normal), light), 0.0);
    float rim = pow(1.0 - normal.z, 2.5) * max(dot(normal.xy, vec2(0.6, 0.8)), 0.0);
    vec3 color = paint * (0.07 + 1.05 * pow(max(dot(normal, light) * 0.8 + 0.2, 0.0), 1.5) + 0.6 * rim);
    color += 0.9 * pow(toward_light, 90.0) + 0.1 * pow(toward_light, 8.0);

    float coverage = 1.0 - smoothstep(1.0 - 1.5 * pixel, 1.0, length(point));
    float shadow = 0.8 * (1.0 - smoothstep(0.7, 1.22, distance(point, vec2(0.15, 0.22))));
    return mix(vec4(0.0, 0.0, 0.0, shadow), vec4(color, 1.0), coverage);
}
