//! Finds Bluetooth treadmills, and chooses the one that the user means.

use super::device::{Device, Scanner};
use super::{BluetoothError, BluetoothTreadmill};
use std::time::{Duration, Instant};

/// The shortest scan from which we conclude that no second treadmill is in range.
const MIN_SCAN: Duration = Duration::from_secs(2);
/// The scan after which we conclude that a treadmill is not in range.
const MAX_SCAN: Duration = Duration::from_secs(6);
/// How often a scan's results are examined.
const SCAN_INTERVAL: Duration = Duration::from_millis(200);

/// Scans until `is_done` accepts the devices found and the time taken, or for `MAX_SCAN`. Returns
/// the devices in order of address.
async fn scan(
    is_done: impl Fn(&[Device], Duration) -> bool,
) -> Result<Vec<Device>, BluetoothError> {
    let (scanner, started) = (Scanner::start().await?, Instant::now());
    loop {
        let mut devices = scanner.devices().await?;
        if is_done(&devices, started.elapsed()) || started.elapsed() >= MAX_SCAN {
            scanner.stop().await;
            devices.sort_by(|a, b| a.info.address.cmp(&b.info.address));
            return Ok(devices);
        }
        tokio::time::sleep(SCAN_INTERVAL).await;
    }
}

/// Returns the treadmills in range.
pub async fn list() -> Result<Vec<BluetoothTreadmill>, BluetoothError> {
    let is_listed = |device: &Device| device.is_treadmill && device.is_in_range;
    let devices = scan(|devices, time| time >= MIN_SCAN && devices.iter().any(is_listed)).await?;
    Ok(devices.into_iter().filter(is_listed).map(|device| device.info).collect())
}

/// How well a device fits what the user asked for, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The device is a treadmill, and its name contains the wanted one if there is any.
    Partial,
    Name,
    Address,
}

fn fit(device: &Device, wanted: Option<&str>) -> Option<Fit> {
    let Some(wanted) = wanted.map(str::to_lowercase) else {
        return device.is_treadmill.then_some(Fit::Partial);
    };
    let name = device.info.name.to_lowercase();
    if device.info.address.to_lowercase() == wanted {
        Some(Fit::Address)
    } else if name == wanted {
        Some(Fit::Name)
    } else {
        (device.is_treadmill && name.contains(&wanted)).then_some(Fit::Partial)
    }
}

/// Returns the device with the `wanted` address, name or part of a name, ignoring case. With
/// `None`, returns the only treadmill in range. It never guesses between several.
pub async fn find(wanted: Option<&str>) -> Result<Device, BluetoothError> {
    let mut devices = scan(|devices, time| {
        let in_range = devices.iter().filter(|device| device.is_in_range);
        let best = in_range.filter_map(|device| fit(device, wanted)).max();
        best.is_some_and(|best| best == Fit::Address || time >= MIN_SCAN)
    })
    .await?;
    let rank = |device: &Device| Some((fit(device, wanted)?, device.is_in_range));
    let Some(best) = devices.iter().filter_map(rank).max() else {
        return Err(wanted
            .map_or(BluetoothError::NoneFound, |name| BluetoothError::NameNotFound(name.into())));
    };
    devices.retain(|device| rank(device) == Some(best));
    if devices.len() > 1 {
        let label = |Device { info, .. }: &Device| format!("{} ({})", info.name, info.address);
        return Err(BluetoothError::Several(Vec::from_iter(devices.iter().map(label)).join(", ")));
    }
    Ok(devices.remove(0))
}
