#version 460
// Moves particles in place, and sorts them into lists of the living and the dead.
layout(local_size_x = 64) in;
struct Particle { vec3 position; float age; vec3 velocity; float lifetime; vec4 colour; };
layout(binding = 2) buffer Particles { Particle particles[]; };
layout(binding = 3) buffer Living { uint living_count, living[]; };
layout(binding = 4) buffer Dead { uint dead_count, dead[]; };
layout(binding = 5) uniform World { vec4 attractors[4], gravity, ground, fade; float step_time, drag; } world;
layout(binding = 13) uniform sampler smooth_sampler;
layout(binding = 15) uniform texture3D wind;

void main()
{
    uint id = gl_GlobalInvocationID.x;
    Particle particle = particles[id];
    particle.age += world.step_time;
    if (particle.age > particle.lifetime) {
        dead[atomicAdd(dead_count, 1)] = id;
        return;
    }
    vec3 force = world.gravity.xyz + textureLod(sampler3D(wind, smooth_sampler), particle.position * 0.01, 0.0).xyz;
    for (int i = 0; i < 4; i++) {
        vec3 way = world.attractors[i].xyz - particle.position;
        force += way * world.attractors[i].w * inversesqrt(pow(dot(way, way) + 0.01, 3.0));
    }
    particle.velocity = particle.velocity * world.drag + force * world.step_time;
    particle.position += particle.velocity * world.step_time;
    if (dot(world.ground, vec4(particle.position, 1.0)) < 0.0)
        particle.velocity = 0.6 * reflect(particle.velocity, world.ground.xyz);
    particle.colour *= world.fade;
    particles[id] = particle;
    living[atomicAdd(living_count, 1)] = id;
}
