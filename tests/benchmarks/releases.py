"""Building an earlier release, to time it beside this one."""

import support


def build_release(folder, commit, more_cmake=""):
    """Returns its build folder."""
    source = folder / commit
    source.mkdir(exist_ok=True)
    support.call(["git", "archive", "-o", folder / "release.tar", commit], cwd=support.ROOT)
    support.call(["tar", "xf", "../release.tar"], cwd=source)
    with (source / "CMakeLists.txt").open("a") as file:
        file.write(more_cmake)
    for words in ["cmake", "-B", "build"], ["cmake", "--build", "build", "-j2"]:
        support.call(words, cwd=source)
    return source / "build"
