# SPDX-License-Identifier: GPL-3.0-or-later
"""A TUN device: the network interface whose IP packets a program reads and writes."""

import errno
import fcntl
import os
import select
import socket
import struct

from ..support._text import naming

# From Linux's if_tun.h: attach to a device of IP packets without a header of its own.
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
MAX_NAME_BYTES, MAX_PACKET_BYTES = 15, 65535


def flow_of(packet: bytes) -> bytes:
    """An IP packet's protocol and addresses, and for TCP and UDP its ports."""
    if packet[0] >> 4 == 4:
        # The later fragments of a packet have no ports, and must not overtake the first.
        is_whole = not int.from_bytes(packet[6:8], "big") & 0x3FFF
        protocol, addresses, header_bytes = packet[9:10], packet[12:20], 4 * (packet[0] & 15)
    else:
        is_whole, protocol, addresses, header_bytes = True, packet[6:7], packet[8:40], 40
    has_ports = is_whole and protocol in (b"\x06", b"\x11")
    return protocol + addresses + packet[header_bytes : header_bytes + 4 * has_ports]


class Tun:
    """The device must exist. Whoever it was made for can then open it without privilege."""

    def __init__(self, name: str) -> None:
        if (
            not (name.isascii() and name.replace("-", "").replace("_", "").isalnum())
            or len(name) > MAX_NAME_BYTES
        ):
            raise ValueError(
                f"--interface is {name!r}; it must be "
                f"up to {MAX_NAME_BYTES} letters, digits, - or _"
            )
        making = f"ip tuntap add dev {name} mode tun user $USER"
        if name not in (own for _, own in socket.if_nameindex()):
            raise ValueError(
                f"there is no interface {name}; make it once, as root: {making}; "
                f"ip address add 10.7.0.1/24 dev {name}; ip link set {name} up"
            )
        with naming("/dev/net/tun"):
            self._descriptor = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
        try:
            fcntl.ioctl(
                self._descriptor,
                TUNSETIFF,
                struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI),
            )
        except OSError as error:
            self.close()
            causes = {errno.EBUSY: "another program has it", errno.EPERM: "it is another user's"}
            cause = causes.get(error.errno or 0, "it is not a TUN device")
            raise ValueError(
                f"{name} cannot be used, as {cause}; it must come from: {making}"
            ) from None
        self._name, self.refused = name, 0

    def read(self, timeout_s: float) -> bytes | None:
        if not select.select([self._descriptor], [], [], timeout_s)[0]:
            return None
        with naming(self._name):
            return os.read(self._descriptor, MAX_PACKET_BYTES)

    def write(self, packet: bytes) -> None:
        """The system refuses what is no IP packet, and anything while the interface is down."""
        try:
            os.write(self._descriptor, packet)
        except OSError:
            self.refused += 1

    def close(self) -> None:
        os.close(self._descriptor)
