add_library(heapshim_text STATIC text_decode.c text_lines.c text_values.c)
target_include_directories(heapshim_text PUBLIC .)
