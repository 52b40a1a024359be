/* Writes a PNG's pixels to standard output, three bytes each. Usage: png_to_rgb FILE */
#include <stdio.h>
#include <stdlib.h>

#include <png.h>

int main(int argc, char **argv)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (argc != 2 || !png_image_begin_read_from_file(&png, argv[1]))
        return EXIT_FAILURE;
    png.format = PNG_FORMAT_RGB;
    size_t size = (size_t)3 * png.width * png.height;
    void *pixels = malloc(size);
    int written = pixels && png_image_finish_read(&png, NULL, pixels, 0, NULL) && fwrite(pixels, size, 1, stdout) == 1;
    free(pixels);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
