"""Sending live beats and tempo by Open Sound Control."""

import argparse
import socket
from contextlib import suppress

from .._errors import StemError, describe, import_extra
from ..methods._listening import Beat, Tempo


def address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise argparse.ArgumentTypeError("must be HOST:PORT, such as 127.0.0.1:9000")
    return host.strip("[]"), int(port)


class Sender:
    def __init__(self, host: str, port: int) -> None:
        self._build = import_extra("pythonosc.osc_message_builder", "live").build_msg
        try:  # looked up once, and IPv4 first: most lighting programs listen only there
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
            first = min(found, key=lambda way: way[0] != socket.AF_INET)
            self._socket, self._address = socket.socket(*first[:3]), first[4]
        except (OSError, UnicodeError) as error:
            raise StemError(f"--osc {host}: {describe(error)}") from error
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

    def __enter__(self) -> "Sender":
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def send(self, tempo: Tempo | None, beat: Beat | None) -> None:
        bpm, confidence = map(float, tempo or (0, 0))
        if beat:
            message = self._build("/stem/beat", [beat.place + 1, beat.bar_length, bpm])
        else:
            message = self._build("/stem/tempo", [bpm, confidence])
        with suppress(OSError):  # a cable pulled for a moment must not end the show
            self._socket.sendto(message.dgram, self._address)
