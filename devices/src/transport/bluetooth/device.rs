//! The only module that holds btleplug's handle to a device, through which it could be written to.
//!
//! [`Device`] keeps that handle private, and can only connect and subscribe. Subscribing asks the
//! system to turn on notifications, and involves no characteristic but Treadmill Data. Clippy also
//! rejects any call to btleplug's write methods: see `clippy.toml`.

use super::{BluetoothError, BluetoothTreadmill};
use btleplug::api::bleuuid::uuid_from_u16;
use btleplug::api::{Central as _, CentralState, Manager as _, Peripheral as _, ScanFilter};
use btleplug::platform::{Adapter, Manager, Peripheral};
use futures_util::{Stream, StreamExt};
use std::future::ready;

/// The assigned number of the Fitness Machine Service.
const FITNESS_MACHINE: u16 = 0x1826;
/// The assigned number of the Treadmill Data characteristic.
const TREADMILL_DATA: u16 = 0x2ACD;

/// A Bluetooth adapter that is searching for devices.
pub struct Scanner(Adapter);

impl Scanner {
    /// Starts a scan on the first adapter that is switched on.
    pub async fn start() -> Result<Self, BluetoothError> {
        let adapters = async { Manager::new().await?.adapters().await };
        let adapters =
            adapters.await.map_err(|error| BluetoothError::Unavailable(error.to_string()))?;
        let error = if adapters.is_empty() {
            BluetoothError::NoAdapter
        } else {
            BluetoothError::SwitchedOff
        };
        for adapter in adapters {
            if adapter.adapter_state().await? != CentralState::PoweredOff {
                // A filter would hide the treadmills that do not advertise their service.
                adapter.start_scan(ScanFilter::default()).await?;
                return Ok(Self(adapter));
            }
        }
        Err(error)
    }

    /// Returns the devices found so far, and those that the system remembers.
    pub async fn devices(&self) -> Result<Vec<Device>, BluetoothError> {
        let mut devices = Vec::new();
        for peripheral in self.0.peripherals().await? {
            devices.extend(Device::describe(peripheral).await);
        }
        Ok(devices)
    }

    pub async fn stop(self) {
        _ = self.0.stop_scan().await;
    }
}

/// A Bluetooth device that can be listened to, and not written to.
pub struct Device {
    peripheral: Peripheral,
    pub info: BluetoothTreadmill,
    /// Whether the device advertises itself as a fitness machine that may be a treadmill.
    pub is_treadmill: bool,
    /// Whether the device was heard in this scan or is connected, and not only remembered.
    pub is_in_range: bool,
    /// Whether the device was connected when it was found, in which case another program uses it.
    pub was_connected: bool,
}

impl Device {
    /// Returns `None` if the device has disappeared since it was listed.
    async fn describe(peripheral: Peripheral) -> Option<Self> {
        let properties = peripheral.properties().await.ok()??;
        let was_connected = peripheral.is_connected().await.ok()?;
        let service = uuid_from_u16(FITNESS_MACHINE);
        let is_treadmill = match properties.service_data.get(&service).map(Vec::as_slice) {
            // Bit 0 of the machine type marks a treadmill, and others mark bikes, rowers and so on.
            Some(&[_flags, machine_type, ..]) if machine_type != 0 => machine_type & 1 != 0,
            data => data.is_some() || properties.services.contains(&service),
        };
        // macOS hides addresses, and gives each device an identifier instead.
        let address = match properties.address.into_inner() {
            [0, 0, 0, 0, 0, 0] => peripheral.id().to_string(),
            _ => properties.address.to_string(),
        };
        // Anyone in range chooses this text, and it is printed on the operator's terminal.
        let name = properties.local_name.map(|name| name.replace(char::is_control, ""));
        let info = BluetoothTreadmill { name: name.unwrap_or_else(|| address.clone()), address };
        let is_in_range = was_connected || properties.rssi.is_some();
        Some(Self { peripheral, info, is_treadmill, is_in_range, was_connected })
    }

    /// Connects to the device, and returns its Treadmill Data packets as they arrive.
    pub async fn subscribe(
        &self,
    ) -> Result<impl Stream<Item = Vec<u8>> + Unpin + use<>, BluetoothError> {
        if !self.is_connected().await {
            self.peripheral.connect().await.map_err(|error| {
                BluetoothError::CannotConnect(self.info.name.clone(), error.to_string())
            })?;
        }
        self.peripheral.discover_services().await?;
        let uuid = uuid_from_u16(TREADMILL_DATA);
        let data = self.peripheral.characteristics().into_iter().find(|found| found.uuid == uuid);
        let data = data.ok_or_else(|| BluetoothError::NotATreadmill(self.info.name.clone()))?;
        let notifications = self.peripheral.notifications().await?;
        self.peripheral.subscribe(&data).await?;
        Ok(notifications
            .filter_map(move |packet| ready((packet.uuid == uuid).then_some(packet.value))))
    }

    pub async fn is_connected(&self) -> bool {
        self.peripheral.is_connected().await.unwrap_or(false)
    }

    pub async fn disconnect(&self) {
        _ = self.peripheral.disconnect().await;
    }
}
