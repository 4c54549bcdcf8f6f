"""Compiles the kernel and its bindings for other systems, with warnings as errors.

Usage, with the group "cross" installed: python .ci/cross/build.py FOLDER [windows] [macos]

Nothing that could be run comes out. The code is not optimised, and it is linked without Python
and the C++ library, which zig would take minutes to compile, only to find what it lacks of its own.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

import pybind11
import ziglang

HERE = Path(__file__).resolve().parent
ZIG = Path(ziglang.__file__).with_name("zig")
# Without the passes, not even what is marked always_inline is inlined.
QUICK = "-O0 -g0 -fno-sanitize=undefined -Xclang -disable-llvm-passes"


class System(NamedTuple):
    target: str
    settings: dict[str, str]
    flags: str
    linker: str


SYSTEMS = {
    "windows": System(
        "x86_64-windows-gnu",
        {
            "CMAKE_SYSTEM_NAME": "Windows",
            "CMAKE_SYSTEM_PROCESSOR": "AMD64",
            "CRITPLANE_ISAS": "avx2",
        },
        # As in Microsoft's library, these iterators are then not pointers.
        "-D_LIBCPP_ABI_USE_WRAP_ITER_IN_STD_ARRAY -D_LIBCPP_ABI_USE_WRAP_ITER_IN_STD_STRING_VIEW",
        "lld-link -lldmingw -dll -noentry -nodefaultlib -errorlimit:0 -demangle:no -opt:noref",
    ),
    "macos": System(
        "aarch64-macos.13.3",
        {"CMAKE_SYSTEM_NAME": "Darwin", "CMAKE_SYSTEM_PROCESSOR": "arm64"},
        # Errors for what that release of macOS lacks, and for extensions that MSVC would refuse.
        f"-include {HERE / 'availability.h'} -Wpedantic",
        "build-lib -dynamic -target aarch64-macos.13.3 -fno-compiler-rt -fno-ubsan-rt",
    ),
}


def compile_objects(folder, system):
    """The objects that our CMakeLists.txt makes for the system, or None."""
    headers = shutil.copytree(sysconfig.get_path("include"), folder / "python", dirs_exist_ok=True)
    shutil.copy2(HERE / "pyconfig.h", headers)
    library = folder / f"libpython{sysconfig.get_python_version()}.a"
    library.touch()
    settings = system.settings | {
        "CMAKE_CXX_COMPILER": f"{ZIG};c++;-target;{system.target}",
        # The first flag and the next line keep CMake's own trials from linking.
        "CMAKE_CXX_FLAGS": f"-c {QUICK} {system.flags}",
        "CMAKE_TRY_COMPILE_TARGET_TYPE": "STATIC_LIBRARY",
        "CMAKE_PROJECT_INCLUDE": HERE / "precompile.cmake",
        "CRITPLANE_WERROR": "ON",
        "Python_EXECUTABLE": sys.executable,
        "Python_INCLUDE_DIR": headers,
        "Python_LIBRARY": library,
        "pybind11_DIR": pybind11.get_cmake_dir(),
    }
    configure = ["cmake", "-S", HERE.parents[1], "-B", folder, "-G", "Ninja", "--log-level=WARNING"]
    configure += [f"-D{key}={value}" for key, value in settings.items()]
    subprocess.run(configure, check=True)
    commands = json.loads((folder / "compile_commands.json").read_bytes())
    objects = [os.path.relpath(folder / each["output"], folder) for each in commands]
    objects = [name for name in objects if "cmake_pch" not in name]
    ninja = ["ninja", "--quiet", "-k", "0", "-j", str(os.cpu_count()), *objects]
    return objects if subprocess.run(ninja, cwd=folder, check=False).returncode == 0 else None


def links(folder, system, objects):
    """Whether the linker misses only what other libraries hold."""
    command = [ZIG, *system.linker.split(), *objects]
    log = subprocess.run(command, cwd=folder, stderr=subprocess.PIPE, check=False).stderr.decode()
    errors = re.findall(r"error: (.*)", log)
    ours = [each for each in errors if not each.startswith("undefined sym") or "critplane" in each]
    # A linker that misses nothing of Python has not read the objects.
    if not any("PyErr_" in each for each in errors):
        ours.append(f"the linker did not run: {log[-1000:]}")
    for error in ours:
        print(error, file=sys.stderr)
    return not ours


def builds(folder, system):
    objects = compile_objects(folder, system)
    return objects is not None and links(folder, system, objects)


def main(folder, *names):
    folder, names = Path(folder).resolve(), names or SYSTEMS
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    os.environ["ZIG_GLOBAL_CACHE_DIR"] = os.environ["ZIG_LOCAL_CACHE_DIR"] = str(folder / "zig")
    if failed := [name for name in names if not builds(folder / name, SYSTEMS[name])]:
        sys.exit(f"The kernel does not build for: {', '.join(failed)}")
    print("The kernel builds for:", ", ".join(names))


if __name__ == "__main__":
    main(*sys.argv[1:])
