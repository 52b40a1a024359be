// What the vertex shaders give to the fragment shaders.
layout(location = 0) VARYING vec3 position;
layout(location = 1) VARYING vec3 normal;
layout(location = 2) VARYING vec4 tangent;
layout(location = 3) VARYING vec2 uv;
