"""The release, in a file of its own so that any module can import it, and the build read it."""

__version__ = "0.2.0"
