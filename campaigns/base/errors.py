"""How a service declines, besides `analysis.InputError` for a wrong value and Django's `PermissionDenied`."""


class Conflict(Exception):
    """The request is well formed, but the records are not in a state that allows it. Nothing was stored."""


class StorageError(Exception):
    """A file could not be written, usually because the disk is full. Nothing was stored."""
