"""``python -m visada``."""

from visada.cli import main

if __name__ == "__main__":
    main()
