"""`load_plugin` is public here, beside the classes that plugins extend."""

from ...support.plugins import load_plugin as load_plugin
