"""`nnld catalog replay`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import msgspec
import typer

from ..catalogs import read_document
from ..common import InputError
from ..verify import Certificate, Refutation, check_certificate
from ..verify import replay as replay_refutation
from .files import say_read
from .options import Json
from .output import print_json

app = typer.Typer()


@app.command()
def replay(
    file: Annotated[Path, typer.Argument(help="Written by nnld search refute or bound.")],
    as_json: Json = False,
) -> None:
    """Check a refutation or a rank certificate from a file."""
    proof = _read_proof(file)
    read_as = "a refutation" if isinstance(proof, Refutation) else "a rank certificate"
    say_read(read_as, as_json)
    if isinstance(proof, Refutation):
        replay_refutation(proof)
        fields = proof.claim._asdict()
    else:
        check_certificate(proof)
        fields = certificate_fields(proof)
    if as_json:
        print_json({"ok": True, **fields, "read_as": read_as})
    else:
        print(f"proved: {proof.claim}")


def certificate_fields(certificate: Certificate) -> dict[str, Any]:
    """Return what JSON says of a certificate."""
    sizes = {"d": certificate.d, "rho": certificate.rho, "least_m": certificate.least_m}
    return sizes | {"bound": str(certificate.bound)}


def _read_proof(file: Path) -> Refutation | Certificate:
    # The digest is ignored: a proof is checked whole, whoever wrote it.
    sources = "proofs come from nnld search refute -o and nnld search bound -o"
    try:
        content = read_document(file, dict[str, Any], trusting=True)
        if "kind" in content:
            raise InputError(f"{file}: is a record, for nnld catalog check; {sources}")
        if content.keys() & {"submodular", "monotone", "lemma"}:
            return msgspec.convert(content, Certificate)
        return msgspec.convert(content, Refutation)
    except (InputError, msgspec.ValidationError) as error:
        # A file that is missing, or of a newer format, has a message of its own.
        fault = error if isinstance(error, msgspec.ValidationError) else error.__context__
        if not isinstance(fault, InputError | msgspec.ValidationError):
            raise
        raise InputError(f"{file}: is no proof, or a damaged one ({fault}); {sources}") from None
