"""The lab's Ed25519 key. It lies outside the database, so whoever can write only there cannot sign."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from django.conf import settings

from analysis.messages import Message
from campaigns.base.errors import Conflict, StorageError
from campaigns.base.home import read_or_create
from campaigns.evidence.signing.statements import fingerprint
from campaigns.models import Signature

_UNREADABLE = (OSError, ValueError, TypeError, UnsupportedAlgorithm)


@dataclass(frozen=True)
class LabKey:
    private: Ed25519PrivateKey

    @property
    def public(self) -> str:
        return self.private.public_key().public_bytes_raw().hex()

    @property
    def public_pem(self) -> bytes:
        form = serialization.PublicFormat.SubjectPublicKeyInfo
        return self.private.public_key().public_bytes(serialization.Encoding.PEM, form)

    def sign(self, message: bytes) -> str:
        return self.private.sign(message).hex()


def key_path() -> Path:
    return Path(settings.DATA_FOLDER) / "keys" / "signing.pem"


def lab_key() -> LabKey:
    """Made on first use, but never silently in the place of one that has signed."""
    if not key_path().exists() and Signature.objects.exclude(public_key__in=_retired_keys()).exists():
        raise Conflict(
            Message(
                "key.missing",
                "The lab's signing key, keys/signing.pem in the data folder, is missing. Restore it from a backup. "
                "If it is lost for good, put public-key.pem from an earlier evidence archive into keys/retired/.",
            )
        )
    try:
        read_or_create(key_path(), _new_key)
    except OSError as error:
        raise StorageError(
            Message(
                "key.unreadable", "The lab's signing key could not be read or stored ({cause}).", cause=error.strerror
            )
        ) from error
    if key := _present_key():
        return key
    raise Conflict(
        Message(
            "key.damaged",
            "The lab's signing key, keys/signing.pem in the data folder, is damaged. Restore it from a backup.",
        )
    )


def lab_fingerprint() -> str:
    """Empty until the key is first used."""
    key = _present_key()
    return fingerprint(key.public) if key else ""


def trusted_keys() -> list[str]:
    """The public keys under which a signature is this lab's."""
    key = _present_key()
    return sorted({*_retired_keys(), *([key.public] if key else [])})


def _present_key() -> LabKey | None:
    try:
        key = serialization.load_pem_private_key(key_path().read_bytes(), password=None)
    except _UNREADABLE:
        return None
    return LabKey(key) if isinstance(key, Ed25519PrivateKey) else None


def _retired_keys() -> list[str]:
    keys = []
    for path in (key_path().parent / "retired").glob("*.pem"):
        with suppress(*_UNREADABLE):  # Its signatures are then reported as foreign.
            key = serialization.load_pem_public_key(path.read_bytes())
            if isinstance(key, Ed25519PublicKey):
                keys.append(key.public_bytes_raw().hex())
    return keys


def _new_key() -> bytes:
    return Ed25519PrivateKey.generate().private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
