"""The check behind "./dev lint" that keeps includes running one way."""

import sys

from user import ROOT, UserTest, main


class Includes(UserTest):
    def check(self, file: str, header: str, status: int) -> str:
        self.write(file, f'#include <string.h>\n#include "{header}"\n')
        return self.execute(sys.executable, ROOT / "scripts/check_includes.py", file, status=status).out

    def test_downwards_is_allowed(self) -> None:
        for file, header in [("layer/commands/a.c", "base/util.h"), ("layer/backend/sets/a.c", "backend/backend.h"),
                             ("spirv_rewrite/lowering/memory/a.c", "spirv/module.h")]:
            self.assertEqual(self.check(file, header, 0), "")

    def test_upwards_and_sideways_are_not(self) -> None:
        for file, header in [("layer/gpu/a.h", "shaders/shaders.h"), ("layer/shaders/a.c", "backend/sets/sets.h"),
                             ("layer/backend/sets/a.c", "backend/buffers/buffers.h"),
                             ("layer/base/a.c", "../gpu/device.h"), ("layer/gpu/a.c", "device.h"),
                             ("spirv_rewrite/spirv/a.c", "lowering/core/lowering.h")]:
            self.assertIn(f"{file}:2: ", self.check(file, header, 1))

    def test_a_new_folder_needs_a_place(self) -> None:
        self.assertIn("no place", self.check("layer/extra/a.c", "base/util.h", 1))


if __name__ == "__main__":
    main()
