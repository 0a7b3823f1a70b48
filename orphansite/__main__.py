import sys

from orphansite.cli.main import main

sys.exit(main())
