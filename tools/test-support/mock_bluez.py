"""Imitates BlueZ, the Linux Bluetooth service, with fitness machines in range.

Usage: mock_bluez.py BUS_ADDRESS

It serves python-dbusmock's BlueZ template on the given private bus, and adds the GATT objects that
the template lacks. It prints `ready`, and then the name of every method that a client calls. It
reads one command a line from standard input, and prints `done` after each:

    adapter on|off          adds the adapter, switched on or off
    treadmill|bike N NAME   adds a fitness machine, whose address ends in the digit N
    notify N HEX            sends a Treadmill Data packet, if a client has subscribed
    leave N, return N       takes the machine out of range, which disconnects it, or brings it back
"""

import os
import sys
from typing import Any

import dbus
import dbus.mainloop.glib
import dbus.service
from dbusmock import mockobject
from gi.repository import GLib

ADAPTER = "/org/bluez/hci0"
DEVICE = "org.bluez.Device1"
SERVICE = "org.bluez.GattService1"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"
FITNESS_MACHINE, TREADMILL_DATA, INDOOR_BIKE_DATA, CONTROL_POINT = 0x1826, 0x2ACD, 0x2AD2, 0x2AD9
# The bits of the machine type that a fitness machine advertises.
TREADMILL, INDOOR_BIKE = 0x01, 0x20


def uuid(number: int) -> str:
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


def byte_array(data: bytes) -> Any:
    return dbus.Array(data, signature="y")


class Machine:
    """A fitness machine with a data characteristic and a control point."""

    def __init__(self, root: Any, number: str, name: str, machine_type: int) -> None:
        self.root, self.is_in_range, self.is_notifying = root, True, False
        address = f"C0:FF:EE:00:00:0{number}"
        path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
        flags = ["Paired", "Trusted", "Blocked", "LegacyPairing", "Connected", "ServicesResolved"]
        advertised = {uuid(FITNESS_MACHINE): byte_array(bytes([1, machine_type, 0]))}
        properties = dict.fromkeys(flags, False) | {
            "Address": address,
            "AddressType": "public",
            "Name": name,
            "RSSI": dbus.Int16(-60),
            "UUIDs": dbus.Array([uuid(FITNESS_MACHINE)], signature="s"),
            "ServiceData": dbus.Dictionary(advertised, signature="sv"),
        }
        # dbusmock takes plain functions, and not bound methods.
        methods = [
            ("Connect", "", "", lambda _: self.connect()),
            ("Disconnect", "", "", lambda _: self.disconnect()),
        ]
        self.device = self.add(path, DEVICE, properties, methods)
        # dbusmock describes an interface without methods after the child nodes, and btleplug
        # rejects that order.
        service = {"UUID": uuid(FITNESS_MACHINE), "Primary": True}
        self.add(f"{path}/service0010", SERVICE, service, [("Unused", "", "", "")])
        data = TREADMILL_DATA if machine_type == TREADMILL else INDOOR_BIKE_DATA
        self.data = self.add_characteristic(f"{path}/service0010/char0011", data, ["notify"])
        self.add_characteristic(f"{path}/service0010/char0014", CONTROL_POINT, ["write"])

    def add(self, path: str, interface: str, properties: Any, methods: Any) -> Any:
        self.root.AddObject(path, interface, properties, methods)
        return mockobject.objects[path]

    def add_characteristic(self, path: str, number: int, flags: list[str]) -> Any:
        def start_notify(_: Any) -> None:
            self.is_notifying |= number == TREADMILL_DATA

        properties = {"UUID": uuid(number), "Flags": dbus.Array(flags, signature="s")}
        methods = [("StartNotify", "", "", start_notify), ("WriteValue", "aya{sv}", "", "")]
        return self.add(path, CHARACTERISTIC, properties, methods)

    def connect(self) -> None:
        if not self.is_in_range:
            raise dbus.DBusException("Host is down", name="org.bluez.Error.Failed")
        self.set_connected(True)

    def disconnect(self) -> None:
        self.is_notifying = False
        self.set_connected(False)

    def set_connected(self, is_connected: bool) -> None:
        state = dbus.Boolean(is_connected)
        self.device.UpdateProperties(DEVICE, {"Connected": state, "ServicesResolved": state})

    def notify(self, packet: bytes) -> None:
        if self.is_notifying:
            change = [CHARACTERISTIC, {"Value": byte_array(packet)}, []]
            self.data.EmitSignal(dbus.PROPERTIES_IFACE, "PropertiesChanged", "sa{sv}as", change)


def run_command(root: Any, machines: dict[str, Machine], line: str) -> None:
    match line.split(maxsplit=2):
        case ["adapter", power]:
            root.AddAdapter("hci0", "test")
            mockobject.objects[ADAPTER].props["org.bluez.Adapter1"]["Powered"] = power == "on"
        case ["treadmill" | "bike" as kind, number, name]:
            machine_type = TREADMILL if kind == "treadmill" else INDOOR_BIKE
            machines[number] = Machine(root, number, name, machine_type)
        case ["notify", number, packet]:
            machines[number].notify(bytes.fromhex(packet))
        case ["leave", number]:
            machines[number].is_in_range = False
            machines[number].disconnect()
        case ["return", number]:
            machines[number].is_in_range = True
        case _:
            sys.exit(f"unknown command: {line}")


def print_call(_: Any, message: Any) -> Any:
    if isinstance(message, dbus.lowlevel.MethodCallMessage):
        print(message.get_member(), flush=True)
    return dbus.lowlevel.HANDLER_RESULT_NOT_YET_HANDLED


def main() -> None:
    dbus.mainloop.glib.DBusGMainLoop(set_as_default=True)
    bus = dbus.bus.BusConnection(sys.argv[1])
    bus.add_message_filter(print_call)
    name = dbus.service.BusName("org.bluez", bus)
    root = mockobject.DBusMockObject(name, "/", "org.bluez.Mock", {}, os.devnull, True)
    mockobject.objects["/"] = root
    root.AddTemplate("bluez5", {})
    machines: dict[str, Machine] = {}
    loop = GLib.MainLoop()

    def read_command(*_: Any) -> bool:
        # The test waits for each reply, so no second line can be left in the buffer.
        line = sys.stdin.readline().strip()
        try:
            run_command(root, machines, line)
        except BaseException:
            loop.quit()
            raise
        print("done", flush=True)
        return True

    GLib.io_add_watch(sys.stdin, GLib.IO_IN | GLib.IO_HUP, read_command)
    print("ready", flush=True)
    loop.run()


if __name__ == "__main__":
    main()
