"""Pack the package and a built library into a wheel.

Usage: build_wheel.py LIBRARY VERSION FOLDER. The package has no extension
module, so one wheel serves every Python on its platform.
"""

import base64
import hashlib
import sys
import sysconfig
import zipfile
from pathlib import Path

HERE = Path(__file__).parent

METADATA = """Metadata-Version: 2.1
Name: scorekernel
Version: {}
Summary: Fast eigensolvers with SciPy's interface, neighbours and clusters
License: BSD-3-Clause
Requires-Python: >=3.10
Requires-Dist: numpy>=1.21
Requires-Dist: scipy>=1.8
"""

WHEEL = """Wheel-Version: 1.0
Generator: scorekernel
Root-Is-Purelib: false
Tag: {}
"""


def record(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest())
    return f"{name},sha256={digest.decode().rstrip('=')},{len(data)}\n"


def main(library: str, version: str, folder: str) -> None:
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    tag, info = f"py3-none-{platform}", f"scorekernel-{version}.dist-info/"
    files = {f"scorekernel/{path.name}": path.read_bytes()
             for path in sorted((HERE / "scorekernel").glob("*"))
             if path.suffix in (".py", ".typed")}
    files["scorekernel/libscorekernel.so"] = Path(library).read_bytes()
    files[info + "LICENSE"] = (HERE / "../../LICENSE").read_bytes()
    files[info + "METADATA"] = METADATA.format(version).encode()
    files[info + "WHEEL"] = WHEEL.format(tag).encode()
    lines = [record(name, data) for name, data in files.items()]
    files[info + "RECORD"] = "".join([*lines, info + "RECORD,,\n"]).encode()

    Path(folder).mkdir(exist_ok=True)
    for old in Path(folder).glob("scorekernel-*.whl"):
        old.unlink()
    path = Path(folder, f"scorekernel-{version}-{tag}.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    print(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
