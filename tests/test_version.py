import re
from pathlib import Path

import wardrop as wd


def test_the_cmake_package_has_the_version_of_the_python_package():
    project = (Path(__file__).parents[1] / "cpp" / "CMakeLists.txt").read_text()
    assert re.search(r"project\(wardrop VERSION (\S+)", project)[1] == wd.__version__
