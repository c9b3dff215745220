import sys

from ieeg_speech.cli.main import main

sys.exit(main())
