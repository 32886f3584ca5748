//! Receives Treadmill Data from a Bluetooth Low Energy treadmill, and reconnects when it is lost.
//!
//! btleplug is asynchronous, so it runs on a thread of its own with a small Tokio runtime.

mod device;
mod search;

use super::Input;
use super::mailbox::{Mailbox, Sender};
use crate::TreadmillEvent;
use device::Device;
use futures_util::future::{Either, select};
use futures_util::{Stream, StreamExt};
use std::pin::pin;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use tokio::runtime::{Builder, Runtime};
use tokio::time::{sleep, timeout};

/// The longest that finding a treadmill may take, and the longest that connecting to it may.
const STEP_TIMEOUT: Duration = Duration::from_secs(15);
/// The silence after which the system is asked whether the treadmill is still connected.
const CONNECTION_CHECK_INTERVAL: Duration = Duration::from_millis(250);
/// The wait between attempts to reconnect.
const RECONNECT_INTERVAL: Duration = Duration::from_millis(500);
/// How often the thread checks whether it should end.
const WAKE_INTERVAL: Duration = Duration::from_millis(50);
/// How long to wait for the treadmill to be disconnected at the end.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(1);

/// The reason that a Bluetooth treadmill could not be opened.
#[derive(Debug, thiserror::Error)]
pub enum BluetoothError {
    #[error(
        "Bluetooth is not available ({0}); on Linux, install and start the service `bluetooth`"
    )]
    Unavailable(String),
    #[error("no Bluetooth adapter was found; plug one in")]
    NoAdapter,
    #[error("Bluetooth is switched off; switch it on")]
    SwitchedOff,
    #[error(
        "no Bluetooth treadmill was found; switch it on, and close any app that is connected to it"
    )]
    NoneFound,
    #[error(
        "no Bluetooth treadmill called `{0}` was found; switch it on, close any app that is \
         connected to it, and check the name with `promenade treadmill list --bluetooth`"
    )]
    NameNotFound(String),
    #[error(
        "several Bluetooth treadmills were found: {0}; choose one with --treadmill ble:NAME or \
         ble:ADDRESS"
    )]
    Several(String),
    #[error("{0}: cannot connect by Bluetooth ({1}); close any app that is connected to it")]
    CannotConnect(String, String),
    #[error("{0}: this Bluetooth device does not offer FTMS Treadmill Data, so it cannot be read")]
    NotATreadmill(String),
    #[error("the search for a Bluetooth treadmill was stopped")]
    Cancelled,
    #[error("Bluetooth failed ({0}); try again")]
    Failed(#[from] btleplug::Error),
}

/// The identity of a Bluetooth treadmill. Either field may follow `ble:` to choose it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BluetoothTreadmill {
    pub name: String,
    pub address: String,
}

/// Scans for a few seconds, and returns the treadmills in range without connecting to any. It
/// gives up as soon as `is_cancelled` returns true.
pub fn bluetooth_treadmills(
    is_cancelled: fn() -> bool,
) -> Result<Vec<BluetoothTreadmill>, BluetoothError> {
    runtime()?.block_on(in_time(search::list(), is_cancelled))
}

/// Finds the treadmill that `wanted` names, or else the only one in range, and connects to it.
pub fn open(wanted: Option<String>, is_cancelled: fn() -> bool) -> Result<Mailbox, BluetoothError> {
    let (runtime, (opened, result)) = (runtime()?, mpsc::channel());
    let mut mailbox = Mailbox::spawn(String::new(), SHUTDOWN_TIMEOUT, move |sender| {
        runtime.block_on(async {
            match connect(wanted.as_deref(), is_cancelled).await {
                Ok((device, packets)) => {
                    _ = opened.send(Ok(device.info.name.clone()));
                    run(device, packets, sender).await;
                }
                Err(error) => _ = opened.send(Err(error)),
            }
        });
    });
    let name = result.recv().map_err(|error| BluetoothError::Unavailable(error.to_string()))??;
    mailbox.name = format!("ble:{name}");
    Ok(mailbox)
}

fn runtime() -> Result<Runtime, BluetoothError> {
    let built = Builder::new_current_thread().enable_all().build();
    built.map_err(|error| BluetoothError::Unavailable(error.to_string()))
}

/// Runs `step`, and gives up after `STEP_TIMEOUT` or when `is_cancelled` returns true.
async fn in_time<T>(
    step: impl Future<Output = Result<T, BluetoothError>>,
    is_cancelled: fn() -> bool,
) -> Result<T, BluetoothError> {
    match select(pin!(timeout(STEP_TIMEOUT, step)), pin!(wait_until(is_cancelled))).await {
        Either::Left((result, _)) => result.map_err(|_| btleplug::Error::TimedOut(STEP_TIMEOUT))?,
        Either::Right(_) => Err(BluetoothError::Cancelled),
    }
}

async fn wait_until(condition: impl Fn() -> bool) {
    while !condition() {
        sleep(WAKE_INTERVAL).await;
    }
}

/// A connected treadmill's Treadmill Data packets.
type Packets = Box<dyn Stream<Item = Vec<u8>> + Unpin>;

async fn connect(
    wanted: Option<&str>,
    is_cancelled: fn() -> bool,
) -> Result<(Device, Packets), BluetoothError> {
    let device = in_time(search::find(wanted), is_cancelled).await?;
    match in_time(device.subscribe(), is_cancelled).await {
        Ok(packets) => Ok((device, Box::new(packets))),
        Err(error) => {
            release(&device).await;
            Err(error)
        }
    }
}

/// Disconnects the treadmill unless another program uses it. Linux would otherwise stay connected
/// after we exit, and most treadmills accept only one connection.
async fn release(device: &Device) {
    if !device.was_connected {
        _ = timeout(SHUTDOWN_TIMEOUT, device.disconnect()).await;
    }
}

/// Forwards the treadmill's packets, across any number of disconnections, until the mailbox closes.
async fn run(mut device: Device, mut packets: Packets, sender: &Sender) {
    let follow = async {
        loop {
            forward(&device, &mut packets, sender).await;
            let event = TreadmillEvent::BluetoothLost(device.info.name.clone());
            sender.send(Input::Disconnected(event));
            (device, packets) = reconnect(&device.info.address).await;
            sender.send(Input::Reconnected);
        }
    };
    select(Box::pin(follow), pin!(wait_until(|| sender.is_closed()))).await;
    release(&device).await;
}

/// Forwards the treadmill's packets until it is disconnected.
async fn forward(device: &Device, packets: &mut Packets, sender: &Sender) {
    loop {
        match timeout(CONNECTION_CHECK_INTERVAL, packets.next()).await {
            Ok(Some(packet)) => sender.send(Input::Message(packet, Instant::now())),
            Err(_) if device.is_connected().await => {}
            _ => return,
        }
    }
}

/// Waits for a treadmill to return. It is known by its address, because a neighbour of the same
/// make may have the same name.
async fn reconnect(address: &str) -> (Device, Packets) {
    loop {
        sleep(RECONNECT_INTERVAL).await;
        if let Ok(connected) = connect(Some(address), || false).await {
            return connected;
        }
    }
}
