; At %outside, a sampler that repeats finds the first of two texels, and one that clamps finds the second.
%texture = OpTypeImage %uint 2D 0 0 0 1 Unknown
%sampler = OpTypeSampler
%combined = OpTypeSampledImage %texture
%past_the_edge = OpConstant %float 1.25
%outside = OpConstantComposite %vec2 %past_the_edge %past_the_edge
