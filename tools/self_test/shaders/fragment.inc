; Writes %color. It reads bindings 1 and 2.
Include types
OpEntryPoint Fragment %main "main"
OpExecutionMode %main OriginUpperLeft
OpDecorate %color Location 0
OpDecorate %first DescriptorSet 0
OpDecorate %first Binding 1
OpDecorate %second DescriptorSet 0
OpDecorate %second Binding 2
