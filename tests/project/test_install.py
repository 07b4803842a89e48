"""Installing as a stranger would, and working outside the checkout."""

import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

import support
from support import ROOT, attributes, call

pytestmark = pytest.mark.slow
SHORT = ["--set=size=500", "--set=duration=30 ms"]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the working tree, so that what is not committed yet is tested too."""
    folder = tmp_path_factory.mktemp("repository")
    ignored = shutil.ignore_patterns(
        ".git", "build*", ".venv*", "results", "*.egg-info", ".*_cache", "__pycache__"
    )
    shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)
    call(
        [
            "sh",
            "-c",
            "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test",
        ],
        cwd=folder,
    )
    return folder


def run_main_job(prefix, folder):
    call(
        [
            "mpirun",
            "-np",
            2,
            prefix / "bin/poise",
            "run",
            prefix / "share/poise/models/kohonen.yaml",
            "-o",
            "out.h5",
            *SHORT,
        ],
        cwd=folder,
    )
    assert attributes(folder / "out.h5")["status"] == "complete"


def test_from_a_git_url(repository, tmp_path):
    """Unoptimised, which builds in half the time."""
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--prefix=installed"]
    call([*pip, "--ignore-installed", "-Ccmake.build-type=None", f"git+file://{repository}"], cwd=tmp_path)
    assert list((tmp_path / "installed").glob("lib/python*/site-packages/poise/_commands.py"))
    run_main_job(tmp_path / "installed", tmp_path)
    assert call(["git", "rev-parse", "HEAD"], cwd=repository).stdout.startswith(
        attributes(tmp_path / "out.h5")["commit"]
    )


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call(["cpack", "--config", support.BUILD / "CPackConfig.cmake", "-G", "TGZ", "-B", folder])
    shutil.unpack_archive(next(folder.glob("*.tar.gz")), folder)
    return next(folder.glob("poise-*/"))


def test_from_the_package(unpacked, tmp_path):
    run_main_job(unpacked, tmp_path)
    page = call(["groff", "-man", "-ww", "-Tascii", "-P-cbou", unpacked / "share/man/man1/poise.1"])
    flags = {word.strip(",;") for word in support.poise("--help").stdout.split() if word.startswith("--")}
    assert not page.stderr and not [flag for flag in flags if flag not in page.stdout]
    exported = call(
        ["nm", "-D", "--defined-only", "-j", next(unpacked.glob("lib*/**/libpoise.so"))]
    ).stdout.split()
    assert len(exported) == 22 and all(
        name + "(" in (unpacked / "include/poise/poise.h").read_text() for name in exported
    )


@pytest.mark.parametrize(
    "recipe",
    [
        'cmake -S "$PREFIX/share/doc/poise/docs/example" -B . -DCMAKE_PREFIX_PATH="$PREFIX" && make',
        'mpicc "$PREFIX/share/doc/poise/docs/example/example.c" $(pkg-config --cflags --libs poise) -o '
        "example",
    ],
    ids=["cmake", "pkg-config"],
)
def test_a_program_on_the_public_api(unpacked, tmp_path, recipe):
    libraries = next(unpacked.glob("lib*/**/libpoise.so")).parent
    env = {"PREFIX": str(unpacked), "PKG_CONFIG_PATH": str(libraries / "pkgconfig")}
    call(["sh", "-c", recipe], cwd=tmp_path, env=env)
    (tmp_path / "m.yaml").write_text(
        (support.MODELS / "kohonen.yaml").read_text().replace("10000", "300").replace("10 s", "30 ms")
    )
    call(["mpirun", "-np", 3, "./example", "m.yaml"], cwd=tmp_path, env=env)
    assert [attributes(tmp_path / f"seed-{seed}.h5")["ranks"] for seed in (1, 2)] == [2, 1]
    support.assert_same(
        tmp_path / "seed-2.h5", support.run(tmp_path / "m.yaml", tmp_path / "cli.h5", "--set=seed=2")
    )
    if "cmake" in recipe:
        call(["mpirun", "-np", 2, "./closed_loop", "m.yaml"], cwd=tmp_path, env=env)
        assert support.datasets(tmp_path / "steered.h5")["rates/e/mean"][20:].mean() == pytest.approx(
            8, rel=0.1
        )


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_python_package(repository, unbroken, tmp_path, way):
    source = f"git+file://{repository}#subdirectory=analysis"
    if way == "wheel":
        call(
            [
                sys.executable,
                "-m",
                "build",
                "--wheel",
                "--no-isolation",
                "-o",
                tmp_path,
                repository / "analysis",
            ]
        )
        source = next(tmp_path.glob("*.whl"))
    call(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--no-deps",
            "--no-build-isolation",
            "--target",
            tmp_path / "site",
            source,
        ]
    )
    # -S leaves out the checkout's editable install, and the dependencies come from this environment.
    env = {"PYTHONPATH": f"{tmp_path}/site:{sysconfig.get_path('purelib')}", "POISE": "absent"}
    call(
        [sys.executable, "-S", tmp_path / "site/bin/poise-analysis", "report", unbroken, "-o", "report.html"],
        cwd=tmp_path,
        env=env,
    )
    assert (
        "<h2>Spikes</h2>" in (tmp_path / "report.html").read_text()
        and (tmp_path / "site/poise/py.typed").exists()
    )


def test_the_portable_kernel_compiles_for_aarch64(tmp_path):
    flags = [
        "-O2",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-ffp-contract=off",
        "-D_GNU_SOURCE",
        f"-I{ROOT}/src",
        "-S",
    ]
    call(
        ["aarch64-linux-gnu-gcc", *flags, ROOT / "src/kernels/portable.c", ROOT / "src/kernels/choose.c"],
        cwd=tmp_path,
    )
    assert "fmla" in (assembly := (tmp_path / "portable.s").read_text()) or "fmadd" in assembly


def test_a_serial_hdf5_stops_cmake_with_advice(tmp_path):
    if not Path("/usr/include/hdf5/serial").exists():
        pytest.skip("needs Debian's serial HDF5")
    done = call(["cmake", "-S", ROOT, "-B", tmp_path, "-DHDF5_C_COMPILER_EXECUTABLE=/usr/bin/h5cc"], expect=1)
    assert "is serial" in " ".join(done.stderr.split()) and "libhdf5-openmpi-dev" in done.stderr
