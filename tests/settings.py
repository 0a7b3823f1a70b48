"""The site's settings, with a throwaway data folder and nothing taken from the machine."""

import atexit
import os
import shutil
import tempfile

for _name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SECRET_KEY", "ORPHANSITE_URL"):
    os.environ.pop(_name, None)
os.environ["ORPHANSITE_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="orphansite-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

from orphansite.settings import *  # noqa: E402, F403
from orphansite.settings import MIDDLEWARE, STORAGES  # noqa: E402

AUTOMATIC_DRAWS = 0  # Tests of ranges ask for them.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
MIDDLEWARE.remove("whitenoise.middleware.WhiteNoiseMiddleware")
