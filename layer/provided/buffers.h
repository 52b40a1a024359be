#ifndef LAYER_PROVIDED_BUFFERS_H
#define LAYER_PROVIDED_BUFFERS_H

/* A handle_map_visitor, whose context is the struct provided. */
void buffer_record_destroy(void *provided, void *record);

#endif
