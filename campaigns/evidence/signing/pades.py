"""The signature inside an issued PDF, which a PDF reader shows: PAdES B-B (ETSI EN 319 142-1).

It has no picture, so the file stays PDF/A, and no time stamp, so no other computer is asked.
"""

import io
import warnings

from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from campaigns.base.errors import Conflict
from campaigns.evidence.signing.certificates import Certificate


def with_signature(pdf: bytes, certificate: Certificate) -> bytes:
    warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")  # It imports that; Runout never uses it.
    from asn1crypto import keys, x509  # pyHanko is slow to load.
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import PdfSignatureMetadata, SimpleSigner, sign_pdf
    from pyhanko.sign.fields import SigSeedSubFilter
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    if fault := certificate.fault():
        raise Conflict(fault)
    chain = [x509.Certificate.load(one.public_bytes(Encoding.DER)) for one in certificate.chain]
    key = keys.PrivateKeyInfo.load(certificate.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    signer = SimpleSigner(chain[0], key, SimpleCertificateStore.from_certs(chain))
    about = PdfSignatureMetadata(field_name="Laboratory", subfilter=SigSeedSubFilter.PADES)
    file = io.BytesIO(pdf + b"\n")  # PDF/A wants the next object on a line of its own.
    sign_pdf(IncrementalPdfFileWriter(file), about, signer, in_place=True)
    return file.getvalue()
