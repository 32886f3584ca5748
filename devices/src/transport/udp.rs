//! Receives a treadmill's lines as UDP datagrams. It never replies.

use super::Input;
use super::mailbox::Mailbox;
use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

/// How often the receiving thread checks whether it should end.
const WAKE_INTERVAL: Duration = Duration::from_millis(50);

/// Listens at `address`. Each datagram holds whole lines, and the last needs no line ending.
pub fn open(address: SocketAddr) -> io::Result<Mailbox> {
    let socket = UdpSocket::bind(address)?;
    socket.set_read_timeout(Some(WAKE_INTERVAL))?;
    Ok(Mailbox::spawn(format!("udp:{address}"), 4 * WAKE_INTERVAL, move |sender| {
        // No datagram is longer, so none is cut off in the middle of a number.
        let mut buffer = vec![0; 1 << 16];
        while !sender.is_closed() {
            if let Ok(length) = socket.recv(&mut buffer) {
                sender.send(Input::Message(buffer[..length].into(), Instant::now()));
            }
        }
    }))
}
