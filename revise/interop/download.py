"""URLs, fetched as the other CoLoMoTo tools fetch them."""

from __future__ import annotations

import os

from revise.errors import InputError, missing_extra

_SCHEMES = ("http", "https", "cellcollective")


def local_file(url: str) -> str:
    """Download into the working directory, where a notebook finds the file again by name."""
    from http.client import HTTPException
    from urllib.parse import urlparse
    from urllib.request import url2pathname
    from xml.parsers.expat import ExpatError

    try:
        parts = urlparse(url)
    except ValueError as error:
        raise InputError(f"this is not a URL: {error}", url) from None
    if parts.scheme == "file":
        return url2pathname(parts.path)
    if parts.scheme not in _SCHEMES or not parts.netloc:
        raise InputError("a URL starts with http://, https:// or cellcollective:// and a host", url)
    try:
        import cellcollective
        from colomoto_jupyter import IN_IPYTHON, io
    except ImportError:
        raise missing_extra("colomoto-jupyter", "colomoto") from None
    name = os.path.basename(parts.path)
    # Outside a notebook, ensure_localfile would overwrite a file of the same name.
    keepable = name and (not os.path.lexists(name) or (IN_IPYTHON and os.path.isfile(name)))
    try:
        if keepable or cellcollective.url_matches(url):
            return str(io.ensure_localfile(url))
        return str(io.download(url, suffix=name))
    except (OSError, ValueError, AssertionError, HTTPException, ExpatError) as error:
        raise InputError(f"cannot download the model: {error}", url) from None
