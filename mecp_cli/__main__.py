"""`python -m mecp_cli` is the `mecp` command."""

from mecp_cli.cli.main import main

if __name__ == "__main__":
    main()
