# The rewriter: a static library that the layer and heapshim-spirv share.
