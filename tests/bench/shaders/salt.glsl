// A factor that reaches each shader's output, so that a new value is a pipeline that no cache has seen.
layout(constant_id = 0) const float salt = 1.0;
