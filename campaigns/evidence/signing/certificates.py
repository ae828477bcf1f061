"""The X.509 certificate under which issued PDFs are signed: the lab's own, or else one that Runout makes.

The history says which certificate is in force. Its key lies beside the lab's other keys, so backups hold it.
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
    pkcs12,
)
from django.core.files import File
from django.db import transaction
from django.utils import timezone

from analysis import InputError
from analysis.messages import Day, Message
from campaigns.base import storage
from campaigns.base.errors import Conflict, StorageError
from campaigns.base.home import read_or_create
from campaigns.evidence.signing.keys import key_path
from campaigns.history.hashing import LAB_CHAIN
from campaigns.history.writing import record_event
from campaigns.models import Event, Role, User
from campaigns.workflow.services.base import lock_lab, require_role

INSTALLED, REMOVED = "certificate.installed", "certificate.removed"
LARGEST_BYTES = 200_000
_SELF_MADE_DAYS = 30 * 365
_LONGEST_NAME_BYTES = 64
_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
_UNREADABLE = (ValueError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion)


@dataclass(frozen=True)
class Certificate:
    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
    chain: Sequence[x509.Certificate]
    """The signer's own comes first."""
    self_made: bool = False

    @property
    def holder(self) -> str:
        return _common_name(self.chain[0].subject)

    @property
    def issuer(self) -> str:
        return _common_name(self.chain[0].issuer)

    @property
    def valid_until(self) -> date:
        return timezone.localdate(self.chain[0].not_valid_after_utc)

    @property
    def sha256(self) -> str:
        return self.chain[0].fingerprint(hashes.SHA256()).hex()

    @property
    def public_pem(self) -> str:
        return "".join(one.public_bytes(Encoding.PEM).decode() for one in self.chain)

    @property
    def private_pem(self) -> bytes:
        return self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()) + self.public_pem.encode()

    def fault(self) -> str:
        """Why it cannot sign now, by the real clock, which is a PDF reader's too. Empty if it can."""
        own = self.chain[0]
        if own.not_valid_before_utc <= datetime.now(UTC) <= own.not_valid_after_utc:
            return ""
        return Message(
            "certificate.not_valid_now",
            "The certificate for PDFs is valid only from {first} to {last}. A manager must install another, or "
            "remove it.",
            first=Day(timezone.localdate(own.not_valid_before_utc)),
            last=Day(self.valid_until),
        )


def certificate_in_force(lab_name: str) -> Certificate:
    """A self-made one is made on first use, and anew for another name. It never stands in for a missing one."""
    if sha256 := installed_sha256():
        path = _path(sha256)
    else:
        path = _path(f"self-made-{hashlib.sha256(lab_name.encode()).hexdigest()[:16]}")
        with _writing_keys():
            read_or_create(path, lambda: _self_made(lab_name).private_pem)
    try:
        pem = path.read_bytes()
        key, chain = load_pem_private_key(pem, None), x509.load_pem_x509_certificates(pem)
    except (OSError, *_UNREADABLE):
        key, chain = None, []
    if isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        found = Certificate(key, chain, self_made=not sha256)
        if sha256 in ("", found.sha256):
            return found
    raise Conflict(
        Message(
            "certificate.missing",
            "The certificate for PDFs, {path} in the data folder, is missing or damaged. Restore it from a backup, "
            "or have a manager install one.",
            path=path.relative_to(key_path().parents[1]).as_posix(),
        )
    )


def installed_sha256() -> str:
    """Empty while the lab has no certificate of its own."""
    last = Event.objects.filter(chain=LAB_CHAIN, action__in=[INSTALLED, REMOVED]).order_by("sequence").last()
    return last.data["fingerprint"] if last and last.action == INSTALLED else ""


def install_certificate(*, actor: User, file: File, password: str = "") -> Certificate:
    """From a PKCS #12 file. Its password is not kept."""
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    certificate = _read(file.read(LARGEST_BYTES + 1), password)
    with transaction.atomic():
        lock_lab()
        with _writing_keys(), storage.replacing(_path(certificate.sha256)) as kept:
            kept.write(certificate.private_pem)
        if (before := installed_sha256()) != certificate.sha256:
            record_event(INSTALLED, actor=actor, subject=certificate.holder, data={"fingerprint": certificate.sha256})
            _forget(before)
    return certificate


@transaction.atomic
def remove_certificate(*, actor: User) -> None:
    """Go back to a self-made one."""
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    lock_lab()
    if sha256 := installed_sha256():
        holder = Event.objects.filter(chain=LAB_CHAIN, action=INSTALLED).latest("sequence").subject
        record_event(REMOVED, actor=actor, subject=holder, data={"fingerprint": sha256})
        _forget(sha256)


def _read(data: bytes, password: str) -> Certificate:
    try:
        key, own, others = pkcs12.load_key_and_certificates(data, password.encode() or None)
        usage = next((e.value for e in own.extensions if isinstance(e.value, x509.KeyUsage)), None) if own else None
    except _UNREADABLE:
        why = Message("certificate.unreadable", "The password is wrong, or this is no .p12 or .pfx file.")
        raise InputError(why, field="password") from None
    if key is None or own is None:
        raise InputError(
            Message("certificate.no_key", "The file must hold a certificate together with its private key."),
            field="file",
        )
    if not (
        (isinstance(key, rsa.RSAPrivateKey) and key.key_size >= 2048)
        or (isinstance(key, ec.EllipticCurvePrivateKey) and isinstance(key.curve, _CURVES))
    ):
        raise InputError(
            Message(
                "certificate.weak_key", "PDF readers need an RSA key of 2048 bits or more, or P-256, P-384 or P-521."
            ),
            field="file",
        )
    if usage and not (usage.digital_signature or usage.content_commitment):
        raise InputError(
            Message("certificate.not_for_signing", "This certificate was not issued for signing."), field="file"
        )
    certificate = Certificate(key, [own, *others])
    if fault := certificate.fault():
        raise InputError(fault, field="file")
    return certificate


def _self_made(lab_name: str) -> Certificate:
    """With RSA, since an elliptic curve would raise the file's version from PDF/A-3's 1.7 to 2.0."""
    key, now = rsa.generate_private_key(65537, 3072), datetime.now(UTC)
    short = lab_name.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore") or "Runout"
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, short)])
    refused = ("key_encipherment", "data_encipherment", "key_agreement", "key_cert_sign", "crl_sign")
    unused = dict.fromkeys((*refused, "encipher_only", "decipher_only"), False)
    made = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=_SELF_MADE_DAYS))
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.KeyUsage(digital_signature=True, content_commitment=True, **unused), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )
    return Certificate(key, [made.sign(key, hashes.SHA256())], self_made=True)


def _common_name(name: x509.Name) -> str:
    common = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    return "".join(filter(str.isprintable, str(common[0].value) if common else name.rfc4514_string()))


def _path(name: str) -> Path:
    return key_path().parent / "pdf" / f"{name}.pem"


def _forget(sha256: str) -> None:
    """A key that no longer signs is not kept."""
    if sha256:
        transaction.on_commit(lambda: _path(sha256).unlink(missing_ok=True), robust=True)


@contextmanager
def _writing_keys() -> Iterator[None]:
    try:
        for folder in (key_path().parent, _path("").parent):
            folder.mkdir(mode=0o700, exist_ok=True)
        yield
    except OSError as error:
        raise StorageError(
            Message(
                "key.unreadable", "The lab's signing key could not be read or stored ({cause}).", cause=error.strerror
            )
        ) from error
