"""The template and the sample workbooks. `python -m mecp_cli.workbook.generate` writes the repository's copies."""

from mecp_cli.workbook.samples.contents import campus, community, futures, seasonal, small, tariffs
from mecp_cli.workbook.template.content import template

__all__ = ["campus", "community", "futures", "seasonal", "small", "tariffs", "template"]
