import sys

from morphfs.cli.main import main

sys.exit(main())
