"""With no environment variables set: SQLite in the data folder, on loopback. See docs/server.md."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import environ

from orphansite.catalogues import compile_changed
from orphansite.configuration import amount, site_url, time_zone
from orphansite.data_folder import data_folder, secret_key

env = environ.Env()
DATA_DIR = data_folder()
_PACKAGE = Path(__file__).resolve().parent
# A wheel holds templates and static files inside the package; a checkout has them at its root.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent

DEBUG = False
SECRET_KEY = env.str("SECRET_KEY", "") or secret_key(DATA_DIR)
ROOT_URLCONF = "orphansite.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

SITE_URL = site_url()
IS_PUBLIC = bool(SITE_URL) or env.bool("ORPHANSITE_PUBLIC", False)
_LOOPBACK = ["localhost", "127.0.0.1", "[::1]"]
if SITE_URL:
    ALLOWED_HOSTS = [str(urlsplit(SITE_URL).hostname), *_LOOPBACK]
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
else:
    ALLOWED_HOSTS = ["*"] if IS_PUBLIC else _LOOPBACK
BEHIND_PROXY = SITE_URL.startswith("https://")
if BEHIND_PROXY:
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "orphansite.teams",
    "orphansite.tokens",
    "estimation.apps.EstimationConfig",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "orphansite.languages.note_region",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "orphansite.kept_forms.SignInFirst",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "orphansite.bad_requests.BadRequests",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [RESOURCES / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "estimation.templatetags.display",
            ],
        },
    }
]

if env.str("DATABASE_URL", ""):
    _database = env.db("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "orphansite.sqlite3"}
if env.str("DATABASE_PASSWORD_FILE", ""):
    _database["PASSWORD"] = Path(env.str("DATABASE_PASSWORD_FILE")).read_text().strip()
if _database["ENGINE"].endswith("sqlite3"):
    # Without these, writers that race fail at once instead of taking turns.
    _database["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    }
DATABASES = {"default": _database | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}

REDIS_URL = env.str("REDIS_URL", "")
WORKERS = int(amount("ORPHANSITE_WORKERS", 2))
RUN_LEASE = timedelta(seconds=amount("ORPHANSITE_LEASE_SECONDS", 30, float))
AUTOMATIC_DRAWS = int(amount("ORPHANSITE_DRAWS", 1000, may_be_off=True))  # After each save.
MOST_WAITING_RUNS = int(amount("ORPHANSITE_TEAM_QUEUE", 50))  # For each team.
# Called only when someone presses the button that names it.
WORLD_BANK_API = env.str("ORPHANSITE_WORLD_BANK_API", "") or "https://api.worldbank.org/v2"

AUTH_USER_MODEL = "teams.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 24 * 3600
CSRF_FAILURE_VIEW = "orphansite.errors.stale_form"
# By name and address together: one person's typos must not lock out an office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_CALLABLE = "orphansite.teams.forms.attempted_username"
AXES_FAILURE_LIMIT = 8
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"

HAS_MAIL = bool(env.str("EMAIL_URL", "") and SITE_URL)  # Mailed links need an address to trust.
if HAS_MAIL:
    vars().update(env.email("EMAIL_URL"))
    DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", "") or f"orphansite@{urlsplit(SITE_URL).hostname}"
    EMAIL_TIMEOUT = 10

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:", "blob:"],
        # Plotly adds two style elements: an empty one that it fills by script, and one for maps.
        "style-src": [
            "'self'",
            "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='",
            "'sha256-+T/hjl2XrgJTzSRmeB5fsPRFBPiVBrjXputZE8EKXwg='",
        ],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
# Without JavaScript, the largest editor posts 164 rows of 151 years.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 26_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 2**20

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_DIRS = [RESOURCES / "static", ("manual", RESOURCES / "docs" / "images")]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "orphansite.static_files.PlotlyFinder",
]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"},
    "staticfiles": {"BACKEND": "whitenoise.storage.CompressedManifestStaticFilesStorage"},
}
WHITENOISE_KEEP_ONLY_HASHED_FILES = True

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Español"), ("fr", "Français"), ("pt", "Português")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_SAMESITE = "Lax"
LOCALE_PATHS = [RESOURCES / "locale"]
compile_changed(RESOURCES / "locale")  # In a checkout. A wheel holds them compiled.
TIME_ZONE = time_zone()

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("django.request", "waitress.queue")},
}
