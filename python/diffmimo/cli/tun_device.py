# SPDX-License-Identifier: GPL-3.0-or-later
"""A Linux TUN device, which lasts for as long as its descriptor is open."""
import contextlib
import errno
import fcntl
import ipaddress
import os
import socket
import struct
from pathlib import Path
from typing import Iterator, Sequence, Union

Address = Union[ipaddress.IPv4Interface, ipaddress.IPv6Interface]

# From linux/if_tun.h, linux/sockios.h, linux/netlink.h and linux/if_addr.h.
TUNSETIFF, IFF_TUN, IFF_NO_PI, IFF_TUN_EXCL = 0x400454CA, 0x0001, 0x1000, 0x8000
SIOCSIFFLAGS, SIOCSIFMTU, IFF_UP = 0x8914, 0x8922, 0x1
RTM_NEWADDR, NLM_F_REQUEST, NLM_F_ACK, NLM_F_CREATE = 20, 0x1, 0x4, 0x400
IFA_LOCAL, IFA_F_NODAD = 2, 0x02
MAX_NAME_BYTES = 15

ADVICE = ("run this as root or with CAP_NET_ADMIN, or in a network namespace of its own, as in "
          "unshare -rn diffmimo tun ...")


def add_address(name: str, address: Address) -> None:
    """The kernel adds the route to the address's own network, and no other."""
    family = socket.AF_INET if address.version == 4 else socket.AF_INET6
    packed = address.ip.packed
    body = struct.pack("BBBBIHH", family, address.network.prefixlen, IFA_F_NODAD, 0,
                       socket.if_nametoindex(name), 4 + len(packed), IFA_LOCAL) + packed
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
        kernel.send(struct.pack("IHHII", 16 + len(body), RTM_NEWADDR,
                                NLM_F_REQUEST | NLM_F_ACK | NLM_F_CREATE, 1, 0) + body)
        failure, = struct.unpack_from("i", kernel.recv(4096), 16)
    if failure:
        raise ValueError(f"cannot give {name} the address {address}: {os.strerror(-failure)}")


def configure(name: str, addresses: Sequence[Address], mtu: int) -> None:
    # Or else the other end could install routes here, by advertising itself as a router.
    with contextlib.suppress(OSError):
        Path(f"/proc/sys/net/ipv6/conf/{name}/accept_ra").write_text("0")
    with socket.socket(type=socket.SOCK_DGRAM) as control:
        fcntl.ioctl(control, SIOCSIFMTU, struct.pack("16si20x", os.fsencode(name), mtu))
        fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", os.fsencode(name), IFF_UP))
    for address in addresses:
        add_address(name, address)


@contextlib.contextmanager
def tun_device(name: str, addresses: Sequence[Address], mtu: int) -> Iterator[tuple[int, str]]:
    """Gives its descriptor, which never blocks, and its name, with a number in place of %d."""
    if not 0 < len(os.fsencode(name)) <= MAX_NAME_BYTES:
        raise ValueError(f"--device must have 1 to {MAX_NAME_BYTES} characters, not '{name}'")
    with contextlib.ExitStack() as stack:
        try:
            descriptor = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            stack.callback(os.close, descriptor)
            answer = fcntl.ioctl(descriptor, TUNSETIFF, struct.pack(
                "16sH22x", os.fsencode(name), IFF_TUN | IFF_NO_PI | IFF_TUN_EXCL))
        except OSError as failure:
            advice = ("load the kernel's module tun; a container needs --device /dev/net/tun"
                      if failure.errno in (errno.ENOENT, errno.ENODEV) else
                      ADVICE if isinstance(failure, PermissionError) else "choose another --device")
            raise ValueError(f"cannot make a TUN device: {failure.strerror}; {advice}") from None
        name = os.fsdecode(answer[:16].partition(b"\0")[0])
        configure(name, addresses, mtu)
        yield descriptor, name
