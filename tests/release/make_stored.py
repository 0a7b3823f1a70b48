"""Write `stored/` with a release's own code: python tests/release/make_stored.py CHECKOUT

What is there was made by commit 238b196, and is never made again.
"""

import json
import lzma
import os
import sys
import tempfile
from pathlib import Path

STORED = Path(__file__).resolve().parent / "stored"


def main(checkout, folder):
    sys.path.insert(0, str(checkout))
    os.chdir(checkout)
    os.environ |= {"ORPHANSITE_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "orphansite.settings"}
    import django

    import estimation

    assert Path(estimation.__file__).is_relative_to(checkout), estimation.__file__
    django.setup()
    import made_up
    import made_up_site
    import reading

    from estimation import api

    exports, shown = made_up.exports(), {"exports": {}}
    for name, inputs in exports.items():
        api.export(inputs, STORED / f"{name}.orphansite")
        read = api.read(STORED / f"{name}.orphansite")
        shown["exports"][name] = {"inputs": reading.inputs_seen(read)}
        if not name.startswith("every-table"):
            found = api.estimate(read) if read.is_estimate else api.project(read)
            shown["exports"][name]["figures"] = reading.figures_in(
                found.frame().to_csv(index=False)
            )
    shown["site"] = made_up_site.make(exports, Path(folder), STORED)
    (STORED / "shown.json.xz").write_bytes(lzma.compress(json.dumps(shown).encode()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data_folder:
        main(Path(sys.argv[1]).resolve(), data_folder)
