"""Where the CSS, scripts and icons are: inside the package once installed, at the top level in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
ASSETS_FOLDER = _PACKAGE / "_assets" if (_PACKAGE / "_assets").is_dir() else _PACKAGE.parent / "assets"
