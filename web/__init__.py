"""The catalog as a static site, which needs no server, no network and no JavaScript to be read."""

from .site import write_site

__all__ = ["write_site"]
