"""Drives abap-adt-py against the URL in its argument, and prints what it saw as JSON."""

# The package ships no type information, and is installed only when the tests need it.
# mypy: disable-error-code="import-untyped,import-not-found"

import json
import sys

from abap_adt_py.adt_client import AdtClient
from abap_adt_py.exceptions import ActivationError, ObjectLockedError

CLASS = "/sap/bc/adt/oo/classes/zcl_peer"
SOURCE = f"{CLASS}/source/main"


def deploy(client: AdtClient, data_type: str) -> bool:
    """Writes the class with one attribute of the given type, and activates it."""
    text = f"""CLASS zcl_peer DEFINITION PUBLIC.
  PUBLIC SECTION.
    DATA value TYPE {data_type}.
ENDCLASS.
CLASS zcl_peer IMPLEMENTATION.
ENDCLASS."""
    handle = client.lock(CLASS)
    client.set_object_source(SOURCE, text, handle)
    client.unlock(CLASS, handle)
    return bool(client.activate("ZCL_PEER", CLASS))


def main() -> None:
    client = AdtClient(sys.argv[1], "DEVELOPER", "secret", "001", "EN")
    client.login()
    client.create("CLAS/OC", "ZCL_PEER", "$TMP", "A peer's class")
    seen: dict[str, object] = {"activated": deploy(client, "i")}
    seen["readBack"] = client.get_object_source(SOURCE, "active")
    try:
        client.lock("/sap/bc/adt/programs/programs/zbusy")
    except ObjectLockedError as error:
        seen["foreignLock"] = str(error)
    try:
        deploy(client, "zmissing")
    except ActivationError as error:
        seen["activationError"] = str(error)
    print(json.dumps(seen))


if __name__ == "__main__":
    main()
