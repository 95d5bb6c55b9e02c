"""What `histosym certify` and `histosym scan` find, and the rendering of every result. Nothing here prints."""

from histosym.report.certification import Report, build_report
from histosym.report.scanning import Scan, scan

__all__ = ["Report", "Scan", "build_report", "scan"]
